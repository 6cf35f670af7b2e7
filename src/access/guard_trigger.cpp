// Holds plain SQL to the rules that Cypher keeps: valid rows, no dangling relationship, and ids
// that the sequence will not hand out again.
//
// These are triggers, not part of the access methods, because a restore makes triggers only after
// it has loaded the rows, and may load the two tables in any order.
#include "value/faults.h"

#include "access/graph_writer.h"
#include "access/graphs.h"
#include "access/rights.h"

extern "C" {
#include <catalog/pg_class.h>
#include <commands/sequence.h>
#include <commands/trigger.h>
#include <storage/lmgr.h>
#include <utils/fmgrprotos.h>
#include <utils/snapmgr.h>
}

namespace tendril::access {
namespace {

// Jumps on error, like the next. Negative before the first id is taken.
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

void keep_sequence_ahead(Oid sequence, int64_t id) {
  if (sequence == InvalidOid) return;
  const Oid owner = owner_of(sequence);
  pg::call([&] {
    Oid user = InvalidOid;
    int security = 0;
    GetUserIdAndSecContext(&user, &security);
    SetUserIdAndSecContext(owner, security | SECURITY_LOCAL_USERID_CHANGE);
    advance(sequence, id);
    SetUserIdAndSecContext(user, security);
  });
}

void check_truncation(Tables& tables) {
  const HeldSnapshot latest = HeldSnapshot::latest();
  tables.reader().set_snapshot(latest.get());
  RelationshipRecord record{};
  if (tables.reader().scan_relationships({})->next({&record, 1}) == 0) return;
  throw Error(faults::connected_node, "cannot truncate the nodes of graph " +
                                          in_quotes(name_of(tables.graph())) +
                                          " because it still has relationships")
      .with_hint("Truncate both tables in one statement.");
}

// A row that the statement has deleted again, or put back, is judged by what is there now.
void check_row(Tables& tables, const Row& row, TriggerEvent event) {
  if (!TRIGGER_FIRED_BY_DELETE(event)) row.validate();
  const bool is_node = row.kind() == EntityKind::Node;
  if (is_node ? !TRIGGER_FIRED_BY_DELETE(event) : !TRIGGER_FIRED_BY_INSERT(event)) return;
  if (tables.reader().locate(row.kind(), row.id()).has_value() == is_node) return;

  GraphWriter writer(tables);
  if (is_node) {
    writer.note_deleted(NodeId{row.id()});
  } else {
    writer.hold(row.source());
    writer.hold(row.target());
  }
  writer.finish();
}

}  // namespace

TENDRIL_FUNCTION(tendril_guard) {
  const auto* trigger = reinterpret_cast<TriggerData*>(fcinfo->context);
  if (!CALLED_AS_TRIGGER(fcinfo) || !TRIGGER_FIRED_AFTER(trigger->tg_event) ||
      !(TRIGGER_FIRED_FOR_ROW(trigger->tg_event) || TRIGGER_FIRED_BY_TRUNCATE(trigger->tg_event))) {
    throw Error(protocol_violated, "tendril.guard() must be fired AFTER a row or a TRUNCATE");
  }
  const TriggerEvent event = trigger->tg_event;
  const Oid table = RelationGetRelid(trigger->tg_relation);
  const GraphId graph = graph_of_trigger(trigger->tg_relation);
  const EntityKind kind = table == graph.nodes ? EntityKind::Node : EntityKind::Relationship;

  // Like a foreign key, this needs no rights on the other table.
  Tables tables(graph, true, pg::call([] { return GetTransactionSnapshot(); }));
  if (TRIGGER_FIRED_BY_TRUNCATE(event)) {
    check_truncation(tables);
  } else {
    const Row row(kind,
                  TRIGGER_FIRED_BY_UPDATE(event) ? trigger->tg_newslot : trigger->tg_trigslot);
    // A subscriber copies the two tables independently, and its publisher has checked the rows.
    if (SessionReplicationRole != SESSION_REPLICATION_ROLE_REPLICA) check_row(tables, row, event);
    if (TRIGGER_FIRED_BY_INSERT(event))
      keep_sequence_ahead(tables.catalog().of(kind).sequence, row.id());
  }
  tables.close();
  return PointerGetDatum(nullptr);
}

}  // namespace tendril::access
