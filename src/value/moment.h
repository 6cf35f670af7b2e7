// The five types of instant as one: a date, a time of day and a zone, each of which may be absent.
#pragma once

#include <optional>

#include "value/faults.h"
#include "value/value.h"
#include "value/zone.h"

namespace tendril {

namespace faults {
inline constexpr Fault temporal_range{"ArgumentError", "InvalidArgumentValue", "22008"};
}  // namespace faults

inline bool has_date(Type type) {
  return type == Type::Date || type == Type::LocalDateTime || type == Type::DateTime;
}
inline bool has_time(Type type) { return type != Type::Date && types::instant.contains(type); }
inline bool has_zone(Type type) { return type == Type::Time || type == Type::DateTime; }
// The function that makes a temporal type: "localdatetime".
std::string_view constructor_name(Type type);

struct Moment {
  std::optional<int64_t> days;   // local, since 1970-01-01
  std::optional<int64_t> nanos;  // since local midnight
  std::optional<Zone> zone;

  static Moment of(const Value& instant);
  // What the clocks of a zone show at a time since the epoch.
  static Moment at(__int128_t utc_nanos, Zone zone);

  // These take what is absent to be the epoch's date, midnight and UTC.
  __int128_t local_nanos() const;
  __int128_t utc_nanos() const;
  // Drops what the type lacks. Throws Error if the date is out of range.
  Value as(Type type) const;
};

// The day, if a date can have it; otherwise throws Error.
int64_t checked_day(__int128_t days);
// The value, if it is in the range; otherwise throws an Error that names the field.
int64_t checked_field(std::string_view name, int64_t value, int64_t lowest, int64_t highest);

// The ways to name a date. Each checks its fields.
int64_t calendar_date(int64_t year, int64_t month, int64_t day);
int64_t week_date(int64_t year, int64_t week, int64_t day_of_week);
int64_t quarter_date(int64_t year, int64_t quarter, int64_t day_of_quarter);
int64_t ordinal_date(int64_t year, int64_t day_of_year);
int64_t time_of_day(int64_t hour, int64_t minute, int64_t second, int64_t nanos);

}  // namespace tendril
