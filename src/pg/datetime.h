// Cypher's temporal values to and from SQL's date and time types.
#pragma once

#include <optional>

#include "value/value.h"

#include "pg/postgres.h"

namespace tendril::pg {

// These throw for an infinity, which Cypher does not have.
Value from_date(Datum date);
Value from_time(Datum time);
Value from_timetz(Datum time);
Value from_timestamp(Datum timestamp);
Value from_timestamptz(Datum timestamp);  // in UTC
Value from_interval(Datum interval);

// These drop what is finer than a microsecond, and give nothing for a value of another type or
// beyond the SQL type's range.
std::optional<Datum> to_date(const Value& value);
std::optional<Datum> to_time(const Value& value);
std::optional<Datum> to_timetz(const Value& value);
std::optional<Datum> to_timestamp(const Value& value);
std::optional<Datum> to_timestamptz(const Value& value);
std::optional<Datum> to_interval(const Value& value);

// Of a finite timestamp.
int64_t unix_micros(int64_t timestamp);

}  // namespace tendril::pg
