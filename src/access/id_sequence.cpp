#include "access/id_sequence.h"

#include "access/rights.h"
#include "pg/guard.h"

extern "C" {
#include <access/htup_details.h>
#include <catalog/pg_class.h>
#include <catalog/pg_sequence.h>
#include <commands/sequence.h>
#include <storage/lmgr.h>
#include <utils/fmgrprotos.h>
#include <utils/syscache.h>
}

namespace tendril::access {
namespace {

// Writers have no rights on the sequence. `work` may jump.
template <class F>
void as_owner_of(Oid sequence, F work) {
  const Oid owner = owner_of(sequence);
  pg::call([&] {
    Oid user = InvalidOid;
    int security = 0;
    GetUserIdAndSecContext(&user, &security);
    SetUserIdAndSecContext(owner, security | SECURITY_LOCAL_USERID_CHANGE);
    work();
    SetUserIdAndSecContext(user, security);
  });
}

// Jumps on error, like the next two. Negative before the first id is taken.
int64_t last_id(Oid sequence) {
  LOCAL_FCINFO(call, 1);
  InitFunctionCallInfoData(*call, nullptr, 1, InvalidOid, nullptr, nullptr);
  call->args[0] = {ObjectIdGetDatum(sequence), false};
  const Datum last = pg_sequence_last_value(call);
  return call->isnull ? -1 : DatumGetInt64(last);
}

// setval() could take the sequence back past ids that others have drawn since we looked, so it is
// kept for gaps that they cannot cross in that time, and one caller uses it at a time.
void advance(Oid sequence, int64_t id) {
  constexpr int64_t longest_walk = 4096;
  if (last_id(sequence) >= id) return;
  LockDatabaseObject(RelationRelationId, sequence, 1, ExclusiveLock);
  const int64_t last = last_id(sequence);
  if (id - last > longest_walk) {
    DirectFunctionCall2(setval_oid, ObjectIdGetDatum(sequence), Int64GetDatum(id));
  } else if (last < id) {
    while (nextval_internal(sequence, false) < id) CHECK_FOR_INTERRUPTS();
  }
  UnlockDatabaseObject(RelationRelationId, sequence, 1, ExclusiveLock);
}

std::optional<int64_t> take_range(Oid sequence, int64_t count) {
  HeapTuple row = SearchSysCache1(SEQRELID, sequence);
  if (row == nullptr) return std::nullopt;
  const FormData_pg_sequence form = *reinterpret_cast<Form_pg_sequence>(GETSTRUCT(row));
  ReleaseSysCache(row);
  if (form.seqincrement != 1 || form.seqcache != 1) return std::nullopt;
  const int64_t first = nextval_internal(sequence, false);
  if (first > form.seqmax - (count - 1)) return std::nullopt;
  DirectFunctionCall2(setval_oid, ObjectIdGetDatum(sequence), Int64GetDatum(first + count - 1));
  return first;
}

}  // namespace

void keep_sequence_ahead(Oid sequence, int64_t id) {
  if (sequence != InvalidOid) as_owner_of(sequence, [&] { advance(sequence, id); });
}

// Every use of a sequence holds RowExclusiveLock on it until the transaction ends. So with the
// lock that conflicts, nobody can come between nextval() and setval().
std::optional<int64_t> draw_id_range(Oid sequence, int64_t count) {
  constexpr int64_t shortest_range = 64;
  if (count < shortest_range ||
      !pg::call([&] { return ConditionalLockRelationOid(sequence, ExclusiveLock); })) {
    return std::nullopt;
  }
  std::optional<int64_t> first;
  as_owner_of(sequence, [&] {
    first = take_range(sequence, count);
    UnlockRelationOid(sequence, ExclusiveLock);
  });
  return first;
}

}  // namespace tendril::access
