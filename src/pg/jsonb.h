// Cypher values to and from jsonb.
// Everything here throws C++ exceptions; nothing jumps.
#pragma once

#include <span>
#include <string>

#include "value/value.h"

#include "pg/postgres.h"

namespace tendril::pg {

Value from_jsonb(Datum jsonb);

// These allocate in the current memory context, scraps included. Entities must be materialized.
Datum to_jsonb(const Value& value);
// An object with one member for each column.
Datum row_to_jsonb(std::span<const std::string> columns, const Value* row);

}  // namespace tendril::pg
