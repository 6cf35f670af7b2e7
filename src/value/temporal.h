// Making instants, taking them apart, and moving them in time.
#pragma once

#include <string_view>

#include "value/value.h"

namespace tendril {

// date({year: 2020, month: 2}) and its kin. The current time, in microseconds since the epoch,
// serves a map that holds only a zone, and gives a named zone's offset where there is no date.
Value make_instant(Type type, MapView fields, int64_t now_micros);
// date(datetime) and its kin.
Value convert_instant(Type type, const Value& instant);
// date.truncate(unit, instant, fields) and its kin.
Value truncate_instant(Type type, std::string_view unit, const Value& instant, MapView fields,
                       int64_t now_micros);

// instant.year and the like. Throws for a field that the type lacks.
Value instant_field(const Value& instant, std::string_view key);

// Months first, then days, then seconds. `sign` is 1 or -1.
Value shift_instant(const Value& instant, const Duration& span, int sign);

enum class Measure : uint8_t { Mixed, Months, Days, Seconds };
// What one instant lacks is taken from the other.
Duration duration_between(const Value& from, const Value& to, Measure measure);

}  // namespace tendril
