#include "value/moment.h"

#include "value/calendar.h"

namespace tendril {
namespace {

using namespace calendar;  // NOLINT(google-build-using-namespace)

Moment from_local(int64_t seconds, int64_t nanos, std::optional<Zone> zone) {
  return {floor_div(seconds, seconds_per_day),
          floor_mod(seconds, seconds_per_day) * nanos_per_second + nanos, std::move(zone)};
}

int64_t local_seconds(const Moment& moment) {
  return moment.days.value_or(0) * seconds_per_day + moment.nanos.value_or(0) / nanos_per_second;
}

void check_year(int64_t year) { checked_field("year", year, -max_year, max_year); }

}  // namespace

std::string_view constructor_name(Type type) {
  switch (type) {
    case Type::Date: return "date";
    case Type::LocalTime: return "localtime";
    case Type::Time: return "time";
    case Type::LocalDateTime: return "localdatetime";
    case Type::DateTime: return "datetime";
    default: return "duration";
  }
}

Moment Moment::of(const Value& instant) {
  switch (instant.type()) {
    case Type::Date: return {instant.as_date().days, {}, {}};
    case Type::LocalTime: return {{}, instant.as_local_time().nanos, {}};
    case Type::Time: return {{}, instant.as_time().nanos, Zone{"", instant.as_time().offset}};
    case Type::LocalDateTime: {
      const LocalDateTime local = instant.as_local_date_time();
      return from_local(local.seconds, local.nanos, {});
    }
    default: {
      const DateTime& zoned = instant.as_date_time();
      return from_local(zoned.seconds + zoned.offset, zoned.nanos, Zone{zoned.zone, zoned.offset});
    }
  }
}

Moment Moment::at(__int128_t utc_nanos, Zone zone) {
  // The first and last local days reach into UTC days that are out of range.
  const __int128_t utc_days = floor_div(utc_nanos, nanos_per_day);
  checked_day(utc_days + (utc_days < 0 ? 1 : -1));
  const auto seconds = static_cast<int64_t>(floor_div(utc_nanos, nanos_per_second));
  const int32_t offset = zone.offset_at(seconds);
  zone.offset = offset;
  return from_local(seconds + offset, floor_mod(utc_nanos, nanos_per_second), std::move(zone));
}

__int128_t Moment::local_nanos() const {
  return __int128_t{days.value_or(0)} * nanos_per_day + nanos.value_or(0);
}

__int128_t Moment::utc_nanos() const {
  if (!zone) return local_nanos();
  return __int128_t{zone->to_utc(local_seconds(*this))} * nanos_per_second +
         nanos.value_or(0) % nanos_per_second;
}

Value Moment::as(Type type) const {
  const int64_t time = nanos.value_or(0);
  if (type == Type::LocalTime) return Value::local_time({time});
  if (type == Type::Time) return Value::time({time, zone ? zone->offset.value_or(0) : 0});
  const int64_t day = checked_day(days.value_or(0));
  if (type == Type::Date) return Value::date({day});
  const auto fraction = static_cast<int32_t>(time % nanos_per_second);
  if (type == Type::LocalDateTime) return Value::local_date_time({local_seconds(*this), fraction});
  if (!zone) return Value::date_time({local_seconds(*this), fraction, 0, ""});
  const int64_t seconds = zone->to_utc(local_seconds(*this));
  return Value::date_time({seconds, fraction, zone->offset_at(seconds), zone->name});
}

int64_t checked_day(__int128_t days) {
  if (days < min_day || days > max_day) {
    throw Error(faults::temporal_range, "date is out of range")
        .with_detail("Years run from -999999999 to 999999999.");
  }
  return static_cast<int64_t>(days);
}

int64_t checked_field(std::string_view name, int64_t value, int64_t lowest, int64_t highest) {
  if (value < lowest || value > highest) {
    throw Error(faults::temporal_range,
                std::string(name) + " " + std::to_string(value) + " is out of range")
        .with_detail("Here it must be from " + std::to_string(lowest) + " to " +
                     std::to_string(highest) + ".");
  }
  return value;
}

int64_t calendar_date(int64_t year, int64_t month, int64_t day) {
  check_year(year);
  checked_field("month", month, 1, 12);
  return to_days({year, month, checked_field("day", day, 1, days_in_month(year, month))});
}

int64_t week_date(int64_t year, int64_t week, int64_t day_of_week) {
  check_year(year);
  const int64_t first = first_day_of_week_year(year);
  checked_field("week", week, 1, (first_day_of_week_year(year + 1) - first) / 7);
  return first + (week - 1) * 7 + checked_field("dayOfWeek", day_of_week, 1, 7) - 1;
}

int64_t quarter_date(int64_t year, int64_t quarter, int64_t day_of_quarter) {
  check_year(year);
  const int64_t first = first_day_of_quarter(year, checked_field("quarter", quarter, 1, 4));
  const int64_t length = first_day_of_quarter(year, quarter + 1) - first;
  return first + checked_field("dayOfQuarter", day_of_quarter, 1, length) - 1;
}

int64_t ordinal_date(int64_t year, int64_t day_of_year) {
  check_year(year);
  const int64_t first = to_days({year, 1, 1});
  return first + checked_field("ordinalDay", day_of_year, 1, to_days({year + 1, 1, 1}) - first) - 1;
}

int64_t time_of_day(int64_t hour, int64_t minute, int64_t second, int64_t nanos) {
  checked_field("hour", hour, 0, 23);
  checked_field("minute", minute, 0, 59);
  checked_field("second", second, 0, 59);
  return (hour * 3600 + minute * 60 + second) * nanos_per_second + nanos;
}

}  // namespace tendril
