// Cypher's numbers to and from SQL's numeric, where only the decimals tell a float from an integer.
// Everything here throws C++ exceptions; nothing jumps.
#pragma once

#include "value/value.h"

#include "pg/postgres.h"

namespace tendril::pg {

// An integer if it has no decimals and fits 64 bits, and otherwise the nearest float.
Value from_numeric(Datum numeric);
// A float gets the shortest digits that read back as it, and at least one decimal.
Datum to_numeric(const Value& number);

}  // namespace tendril::pg
