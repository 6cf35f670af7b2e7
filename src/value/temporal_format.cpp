// Writes temporal values as ISO 8601 text.
#include <cstdlib>

#include "value/calendar.h"
#include "value/duration.h"
#include "value/moment.h"
#include "value/temporal_text.h"

namespace tendril {
namespace {

using namespace calendar;  // NOLINT(google-build-using-namespace)

std::string padded(int64_t number, size_t width) {
  const std::string digits = std::to_string(number);
  return digits.size() < width ? std::string(width - digits.size(), '0') + digits : digits;
}

// Drops trailing zeros, `group` of them at a time.
std::string format_fraction(int64_t nanos, size_t group) {
  if (nanos == 0) return "";
  const std::string digits = padded(nanos, 9);
  return "." + digits.substr(0, (digits.find_last_not_of('0') / group + 1) * group);
}

std::string format_date(int64_t days) {
  const Civil date = to_civil(days);
  const char* sign = date.year < 0 ? "-" : date.year > 9999 ? "+" : "";
  return sign + padded(std::abs(date.year), 4) + "-" + padded(date.month, 2) + "-" +
         padded(date.day, 2);
}

std::string format_time(int64_t nanos, TimeStyle style) {
  const int64_t seconds = nanos / nanos_per_second;
  std::string text = padded(seconds / 3600, 2) + ":" + padded(seconds / 60 % 60, 2);
  if (style == TimeStyle::Brief && nanos % (60 * nanos_per_second) == 0) return text;
  return text + ":" + padded(seconds % 60, 2) +
         format_fraction(nanos % nanos_per_second, style == TimeStyle::Brief ? 3 : 1);
}

std::string format_duration(const Duration& span) {
  std::string text = "P";
  const auto append = [&](__int128_t amount, char unit) {
    if (amount != 0) text += std::to_string(static_cast<int64_t>(amount)) + unit;
  };
  append(span.months / 12, 'Y');
  append(span.months % 12, 'M');
  append(span.days, 'D');
  const __int128_t nanos = clock_nanos(span);
  if (nanos == 0) return text == "P" ? "PT0S" : text;

  constexpr int64_t nanos_per_minute = 60 * nanos_per_second;
  text += 'T';
  append(nanos / nanos_per_minute / 60, 'H');
  append(nanos / nanos_per_minute % 60, 'M');
  if (const int64_t rest = std::abs(static_cast<int64_t>(nanos % nanos_per_minute)); rest != 0) {
    text += (nanos < 0 ? "-" : "") + std::to_string(rest / nanos_per_second) +
            format_fraction(rest % nanos_per_second, 1) + 'S';
  }
  return text;
}

}  // namespace

std::string format_offset(int32_t offset) {
  if (offset == 0) return "Z";
  const int32_t seconds = std::abs(offset);
  const std::string text =
      (offset < 0 ? "-" : "+") + padded(seconds / 3600, 2) + ":" + padded(seconds / 60 % 60, 2);
  return seconds % 60 == 0 ? text : text + ":" + padded(seconds % 60, 2);
}

std::string format_temporal(const Value& value, TimeStyle style) {
  if (value.is(Type::Duration)) return format_duration(value.as_duration());
  const Moment moment = Moment::of(value);
  std::string text;
  if (moment.days) text = format_date(*moment.days);
  if (moment.days && moment.nanos) text += 'T';
  if (moment.nanos) text += format_time(*moment.nanos, style);
  if (moment.zone) {
    text += format_offset(moment.zone->offset.value_or(0));
    if (!moment.zone->name.empty()) text += "[" + moment.zone->name + "]";
  }
  return text;
}

}  // namespace tendril
