// Temporal values as ISO 8601 text.
#pragma once

#include <string>
#include <string_view>

#include "value/value.h"

namespace tendril {

enum class TimeStyle : uint8_t {
  Brief,        // 12:00 and 12:00:00.500, as results show times
  WithSeconds,  // 12:00:00 and 12:00:00.5, as toString() does
};

// Any instant or duration: 2015-07-21T21:40:32.142+01:00[Europe/London], P1DT2H.
std::string format_temporal(const Value& value, TimeStyle style = TimeStyle::Brief);
// "Z", "+01:00" or "-00:53:28".
std::string format_offset(int32_t offset);

// `type` is that of an instant or Duration. A time without a zone is in UTC. Throws Error.
Value parse_temporal(Type type, std::string_view text);
// The same, but where a zoned datetime has both an offset and a zone, they are not checked
// against the zone's rules: those may have changed since the value was written.
Value restore_temporal(Type type, std::string_view text);
// The inverse of format_offset(), which also takes "+01" and "+0100".
int32_t parse_offset(std::string_view text);

}  // namespace tendril
