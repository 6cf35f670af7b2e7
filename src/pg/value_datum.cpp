#include "value/codec.h"

#include "pg/guard.h"
#include "pg/text.h"
#include "pg/value_datum.h"

extern "C" {
#include <catalog/namespace.h>
#include <catalog/pg_type.h>
#include <utils/inval.h>
#include <utils/syscache.h>
}

namespace tendril::pg {
namespace {
Oid cached_type = InvalidOid;
bool watching_types = false;
}  // namespace

Oid value_type() {
  if (OidIsValid(cached_type)) return cached_type;
  call([] {
    if (!watching_types) {
      CacheRegisterSyscacheCallback(
          TYPEOID, [](Datum, int, uint32) { cached_type = InvalidOid; }, 0);
      watching_types = true;
    }
    cached_type = GetSysCacheOid2(TYPENAMENSP, Anum_pg_type_oid, CStringGetDatum("value"),
                                  ObjectIdGetDatum(get_namespace_oid("tendril", true)));
  });
  return cached_type;
}

Datum to_value_datum(const Value& value) {
  std::string bytes;
  encode(value, bytes);
  return to_bytes_datum(bytes);
}

Value from_value_datum(Datum datum) {
  auto* const stored = reinterpret_cast<varlena*>(DatumGetPointer(datum));
  varlena* const plain = call([&] { return pg_detoast_datum_packed(stored); });
  Value value = decode({VARDATA_ANY(plain), VARSIZE_ANY_EXHDR(plain)});
  if (plain != stored) pfree(plain);
  return value;
}

}  // namespace tendril::pg
