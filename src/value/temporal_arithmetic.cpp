// Instants plus durations, and the durations between instants.
#include <algorithm>

#include "value/calendar.h"
#include "value/duration.h"
#include "value/moment.h"
#include "value/temporal.h"

namespace tendril {
namespace {

using namespace calendar;  // NOLINT(google-build-using-namespace)

int64_t month_number(Civil date) { return date.year * 12 + date.month - 1; }

// A day that the new month lacks becomes its last.
int64_t plus_months(int64_t days, __int128_t months) {
  if (months == 0) return days;
  const Civil date = to_civil(days);
  const __int128_t number = month_number(date) + months;
  const auto year = static_cast<int64_t>(floor_div(number, 12));
  const int64_t month = floor_mod(number, 12) + 1;
  return calendar_date(year, month, std::min(date.day, days_in_month(year, month)));
}

// The last day that `to` has reached at the time of day of `from`, both read in from's zone.
int64_t last_whole_day(const Moment& from, const Moment& to) {
  const Moment end = from.zone ? Moment::at(to.utc_nanos(), *from.zone) : to;
  return from.days.value_or(0) +
         static_cast<int64_t>((end.local_nanos() - from.local_nanos()) / nanos_per_day);
}

int64_t whole_months(int64_t from_day, int64_t to_day) {
  const Civil from = to_civil(from_day);
  const Civil to = to_civil(to_day);
  return ((month_number(to) - month_number(from)) * 32 + to.day - from.day) / 32;
}

void complete(Moment& moment, const Moment& other) {
  if (!moment.days) moment.days = other.days;
  if (!moment.zone && other.zone) {
    moment.zone = other.zone;
    if (!moment.zone->name.empty()) moment.zone->offset.reset();
  }
}

}  // namespace

Value shift_instant(const Value& instant, const Duration& span, int sign) {
  const Type type = instant.type();
  Moment moment = Moment::of(instant);
  const __int128_t nanos = clock_nanos(span) * sign;
  if (!moment.days) {
    moment.nanos = floor_mod(moment.local_nanos() + nanos, nanos_per_day);
    return moment.as(type);
  }
  // A date has no use for the hours, but takes the whole days among them.
  const __int128_t days =
      __int128_t{span.days} + (type == Type::Date ? span.seconds / seconds_per_day : 0);
  moment.days =
      checked_day(plus_months(*moment.days, __int128_t{span.months} * sign) + days * sign);
  if (type == Type::Date) return moment.as(type);
  return Moment::at(moment.utc_nanos() + nanos, moment.zone.value_or(Zone())).as(type);
}

Duration duration_between(const Value& from, const Value& to, Measure measure) {
  Moment start = Moment::of(from);
  Moment end = Moment::of(to);
  const bool both_dated = start.days && end.days;
  complete(start, end);
  complete(end, start);

  int64_t months = 0;
  int64_t days = 0;
  // A time and a date can be over a day apart, if their zones are.
  if ((both_dated && measure != Measure::Seconds) || (start.days && measure == Measure::Days)) {
    int64_t day = start.days.value_or(0);
    if (measure != Measure::Days) months = whole_months(day, last_whole_day(start, end));
    if (measure == Measure::Months) return {months, 0, 0, 0};
    day = plus_months(day, months);
    start.days = day;
    days = last_whole_day(start, end) - day;
    start.days = day + days;
  }
  if (measure == Measure::Months || measure == Measure::Days) return {0, days, 0, 0};
  return exact_duration(months, days, end.utc_nanos() - start.utc_nanos());
}

}  // namespace tendril
