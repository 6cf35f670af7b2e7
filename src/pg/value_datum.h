// The SQL type tendril.value: a varlena whose payload is a value in the codec's format.
// Everything here throws C++ exceptions; nothing jumps.
#pragma once

#include "value/value.h"

#include "pg/postgres.h"

namespace tendril::pg {

// Cached, and follows DROP and CREATE EXTENSION. InvalidOid while the type does not exist.
Oid value_type();

// Allocated in the current memory context. Entities must be materialized.
Datum to_value_datum(const Value& value);
// The datum may be toasted. Leaves nothing behind in the current memory context.
Value from_value_datum(Datum datum);

}  // namespace tendril::pg
