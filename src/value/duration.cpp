#include "value/duration.h"

#include <array>
#include <cmath>
#include <optional>

#include "value/calendar.h"
#include "value/faults.h"
#include "value/spelling.h"

namespace tendril {
namespace {

using namespace calendar;  // NOLINT(google-build-using-namespace)
using enum DurationSum::Component;

constexpr Fault duration_overflow{"ArithmeticError", "IntegerOverflow", "22015"};
constexpr int64_t nanos_per_month = seconds_per_month * nanos_per_second;

[[noreturn]] void fail_overflow() { throw Error(duration_overflow, "duration is out of range"); }

int64_t narrow(__int128_t number) {
  if (static_cast<int64_t>(number) != number) fail_overflow();
  return static_cast<int64_t>(number);
}

// Bounded far beyond any duration, and far below where sums of a few could overflow.
constexpr double too_large = 1e34;

__int128_t whole_part(double number) {
  if (!(std::fabs(number) < too_large)) fail_overflow();
  return static_cast<__int128_t>(number);
}

__int128_t product(__int128_t a, int64_t b) {
  whole_part(static_cast<double>(a) * static_cast<double>(b));
  return a * b;
}

// In nanoseconds. Scaling before subtracting lets 1.1 days, which no float holds, come out even.
double fraction_of(double amount, int64_t unit_nanos) {
  const auto size = static_cast<double>(unit_nanos);
  return amount * size - std::trunc(amount) * size;
}

template <class Scale>
Duration scaled(const Duration& span, Scale scale) {
  DurationSum sum;
  sum.add_inexact({Months, 1}, scale(static_cast<double>(span.months)));
  sum.add_inexact({Days, 1}, scale(static_cast<double>(span.days)));
  sum.add_inexact({Nanos, nanos_per_second}, scale(static_cast<double>(span.seconds)));
  sum.add_inexact({Nanos, 1}, scale(span.nanos));
  return sum.total();
}

std::optional<__int128_t> component(const Duration& span, std::string_view name) {
  if (name == "years") return span.months / 12;
  if (name == "quarters") return span.months / 3;
  if (name == "months") return span.months;
  if (name == "weeks") return span.days / 7;
  if (name == "days") return span.days;
  if (name == "hours") return span.seconds / 3600;
  if (name == "minutes") return span.seconds / 60;
  if (name == "seconds") return span.seconds;
  if (name == "milliseconds") return floor_div(clock_nanos(span), 1'000'000);
  if (name == "microseconds") return floor_div(clock_nanos(span), 1'000);
  if (name == "nanoseconds") return clock_nanos(span);
  if (name == "quartersofyear") return span.months / 3 % 4;
  if (name == "monthsofyear") return span.months % 12;
  if (name == "monthsofquarter") return span.months % 3;
  if (name == "daysofweek") return span.days % 7;
  if (name == "minutesofhour") return span.seconds / 60 % 60;
  if (name == "secondsofminute") return span.seconds % 60;
  if (name == "millisecondsofsecond") return span.nanos / 1'000'000;
  if (name == "microsecondsofsecond") return span.nanos / 1'000;
  if (name == "nanosecondsofsecond") return span.nanos;
  return std::nullopt;
}

}  // namespace

Duration exact_duration(__int128_t months, __int128_t days, __int128_t nanos) {
  return {narrow(months), narrow(days), narrow(floor_div(nanos, nanos_per_second)),
          static_cast<int32_t>(floor_mod(nanos, nanos_per_second))};
}

__int128_t clock_nanos(const Duration& span) {
  return __int128_t{span.seconds} * nanos_per_second + span.nanos;
}

DurationSum::Unit DurationSum::unit(std::string_view name) {
  static constexpr std::array<std::pair<std::string_view, Unit>, 11> units = {{
      {"years", {Months, 12}},
      {"quarters", {Months, 3}},
      {"months", {Months, 1}},
      {"weeks", {Days, 7}},
      {"days", {Days, 1}},
      {"hours", {Nanos, 3600 * nanos_per_second}},
      {"minutes", {Nanos, 60 * nanos_per_second}},
      {"seconds", {Nanos, nanos_per_second}},
      {"milliseconds", {Nanos, 1'000'000}},
      {"microseconds", {Nanos, 1'000}},
      {"nanoseconds", {Nanos, 1}},
  }};
  for (const auto& [known, found] : units) {
    if (equals_ignoring_case(known, name)) return found;
  }
  throw Error(faults::invalid_argument, "duration() has no field " + in_quotes(name))
      .with_hint("Its fields are plurals, from \"years\" to \"nanoseconds\".");
}

void DurationSum::add(Unit unit, __int128_t amount) {
  __int128_t& sum = unit.component == Months ? months_ : unit.component == Days ? days_ : nanos_;
  sum = product(sum + product(amount, unit.size), 1);
}

void DurationSum::add_inexact(Unit unit, double amount) {
  if (unit.component == Nanos) {
    add(unit, whole_part(amount));
    inexact_nanos_ += fraction_of(amount, unit.size);
  } else {
    double& sum = unit.component == Months ? inexact_months_ : inexact_days_;
    sum += amount * static_cast<double>(unit.size);
  }
}

Duration DurationSum::total() const {
  const double spilt = fraction_of(inexact_months_, nanos_per_month);
  // The days and what spills into them are split as one amount, so both parts get one sign.
  const __int128_t day_nanos =
      product(days_ + whole_part(inexact_days_), nanos_per_day) +
      whole_part(std::round(spilt + fraction_of(inexact_days_, nanos_per_day)));
  return exact_duration(months_ + whole_part(inexact_months_), day_nanos / nanos_per_day,
                        nanos_ + day_nanos % nanos_per_day + whole_part(inexact_nanos_));
}

Duration make_duration(MapView fields) {
  DurationSum sum;
  for (const auto& [key, amount] : fields) {
    const DurationSum::Unit unit = DurationSum::unit(key.as_string());
    if (amount.is(Type::Integer)) {
      sum.add(unit, amount.as_integer());
    } else if (amount.is(Type::Float)) {
      sum.add_inexact(unit, amount.as_float());
    } else {
      throw Error(faults::argument_type, "field " + in_quotes(key.as_string()) +
                                             " must be a number, not " +
                                             std::string(type_name(amount.type())));
    }
  }
  return sum.total();
}

Value duration_field(const Duration& span, std::string_view key) {
  if (const auto number = component(span, ascii_lowercase(key))) {
    return Value::integer(narrow(*number));
  }
  throw Error(faults::invalid_argument, "a value of type DURATION has no field " + in_quotes(key));
}

Duration add_durations(const Duration& a, const Duration& b, int sign) {
  return exact_duration(a.months + __int128_t{b.months} * sign, a.days + __int128_t{b.days} * sign,
                        clock_nanos(a) + clock_nanos(b) * sign);
}

Duration multiply_duration(const Duration& span, const Value& number) {
  if (number.is(Type::Float)) {
    return scaled(span, [&](double amount) { return amount * number.as_float(); });
  }
  const int64_t factor = number.as_integer();
  return exact_duration(product(span.months, factor), product(span.days, factor),
                        product(clock_nanos(span), factor));
}

Duration divide_duration(const Duration& span, const Value& number) {
  const double divisor = number.as_number();
  if (divisor == 0) throw Error(faults::division_by_zero, "division by zero");
  return scaled(span, [&](double amount) { return amount / divisor; });
}

}  // namespace tendril
