// The components of instants: instant.year, instant.offset and the rest.
#include "value/calendar.h"
#include "value/moment.h"
#include "value/spelling.h"
#include "value/temporal.h"
#include "value/temporal_text.h"

namespace tendril {
namespace {

using namespace calendar;  // NOLINT(google-build-using-namespace)

std::optional<int64_t> date_field(int64_t days, std::string_view name) {
  const Civil date = to_civil(days);
  if (name == "year") return date.year;
  if (name == "month") return date.month;
  if (name == "day") return date.day;
  if (name == "quarter") return quarter_of(date);
  if (name == "week") return to_iso_week(days).week;
  if (name == "weekyear") return to_iso_week(days).year;
  if (name == "dayofweek" || name == "weekday") return day_of_week(days);
  if (name == "ordinalday") return days - to_days({date.year, 1, 1}) + 1;
  if (name == "dayofquarter" || name == "quarterday") {
    return days - first_day_of_quarter(date.year, quarter_of(date)) + 1;
  }
  return std::nullopt;
}

std::optional<int64_t> time_field(int64_t nanos, std::string_view name) {
  const int64_t seconds = nanos / nanos_per_second;
  if (name == "hour") return seconds / 3600;
  if (name == "minute") return seconds / 60 % 60;
  if (name == "second") return seconds % 60;
  if (name == "millisecond") return nanos % nanos_per_second / 1'000'000;
  if (name == "microsecond") return nanos % nanos_per_second / 1'000;
  if (name == "nanosecond") return nanos % nanos_per_second;
  return std::nullopt;
}

Value zone_field(const Zone& zone, std::string_view name) {
  const int32_t offset = zone.offset.value_or(0);
  if (name == "timezone" && !zone.name.empty()) return Value::string(zone.name);
  if (name == "timezone" || name == "offset") return Value::string(format_offset(offset));
  if (name == "offsetminutes") return Value::integer(offset / 60);
  if (name == "offsetseconds") return Value::integer(offset);
  return {};
}

int64_t epoch_millis(const DateTime& zoned) {
  const __int128_t millis = __int128_t{zoned.seconds} * 1000 + zoned.nanos / 1'000'000;
  if (static_cast<int64_t>(millis) != millis) {
    throw Error(faults::overflow, "epochMillis is out of range for an integer");
  }
  return static_cast<int64_t>(millis);
}

}  // namespace

Value instant_field(const Value& instant, std::string_view key) {
  const std::string name = ascii_lowercase(key);
  if (instant.is(Type::DateTime)) {
    if (name == "epochseconds") return Value::integer(instant.as_date_time().seconds);
    if (name == "epochmillis") return Value::integer(epoch_millis(instant.as_date_time()));
  }
  const Moment moment = Moment::of(instant);
  if (moment.days) {
    if (const auto number = date_field(*moment.days, name)) return Value::integer(*number);
  }
  if (moment.nanos) {
    if (const auto number = time_field(*moment.nanos, name)) return Value::integer(*number);
  }
  if (moment.zone) {
    if (Value value = zone_field(*moment.zone, name); !value.is_null()) return value;
  }
  throw Error(faults::invalid_argument, "a value of type " +
                                            std::string(type_name(instant.type())) +
                                            " has no field " + in_quotes(key));
}

}  // namespace tendril
