// Reads temporal values from ISO 8601 text, in its basic and its extended forms.
#include <array>

#include "value/calendar.h"
#include "value/duration.h"
#include "value/moment.h"
#include "value/soundness.h"
#include "value/spelling.h"
#include "value/temporal_text.h"

namespace tendril {
namespace {

using namespace calendar;  // NOLINT(google-build-using-namespace)

constexpr Fault invalid_text{"ArgumentError", "InvalidArgumentValue", "22007"};

class Scanner {
 public:
  Scanner(std::string_view what, std::string_view text) : what_(what), text_(text), rest_(text) {}

  [[noreturn]] void fail(std::string detail = "") const {
    throw Error(invalid_text, "invalid " + std::string(what_) + " " + in_quotes(text_))
        .with_detail(std::move(detail));
  }
  bool at_end() const { return rest_.empty(); }
  void finish() const {
    if (!at_end()) fail();
  }

  // Letters match in either case.
  bool accept(char wanted) {
    if (!equals_ignoring_case(rest_.substr(0, 1), {&wanted, 1})) return false;
    rest_.remove_prefix(1);
    return true;
  }
  // 1, -1, or 0 if there is none.
  int sign() { return accept('+') ? 1 : accept('-') ? -1 : 0; }

  size_t digits_ahead() const {
    return std::min(rest_.find_first_not_of("0123456789"), rest_.size());
  }
  bool number_is_followed_by(char next) const {
    return rest_.substr(digits_ahead()).starts_with(next);
  }
  __int128_t wide_number(size_t fewest, size_t most) {
    const size_t count = std::min(digits_ahead(), most);
    if (count < fewest) fail();
    __int128_t number = 0;
    for (const char digit : rest_.substr(0, count)) number = number * 10 + (digit - '0');
    rest_.remove_prefix(count);
    return number;
  }
  int64_t number(size_t fewest, size_t most) {
    return static_cast<int64_t>(wide_number(fewest, most));
  }
  // In billionths; zero if there is none.
  int64_t fraction() {
    if (!accept('.') && !accept(',')) return 0;
    size_t count = digits_ahead();
    int64_t billionths = number(1, 9);
    for (; count < 9; ++count) billionths *= 10;
    return billionths;
  }
  std::string_view until(char closer) {
    const size_t size = rest_.find(closer);
    if (size == 0 || size == std::string_view::npos) fail();
    const std::string_view part = rest_.substr(0, size);
    rest_.remove_prefix(size + 1);
    return part;
  }

 private:
  std::string_view what_;
  std::string_view text_;
  std::string_view rest_;
};

int64_t read_date(Scanner& in) {
  const int sign = in.sign();
  const int64_t year = sign == 0 ? in.number(4, 4) : sign * in.number(1, 9);
  const bool dashed = in.accept('-');
  const auto last_part = [&](size_t width) -> int64_t {
    if (dashed) return in.accept('-') ? in.number(1, width) : 1;
    return in.digits_ahead() > 0 ? in.number(width, width) : 1;
  };
  if (in.accept('W')) {
    const int64_t week = in.number(dashed ? 1 : 2, 2);
    return week_date(year, week, last_part(1));
  }
  if (in.accept('Q')) {
    const int64_t quarter = in.number(1, 1);
    return quarter_date(year, quarter, last_part(2));
  }
  if (in.digits_ahead() == 3) return ordinal_date(year, in.number(3, 3));
  if (!dashed && in.digits_ahead() == 0) return calendar_date(year, 1, 1);
  const int64_t month = in.number(dashed ? 1 : 2, 2);
  return calendar_date(year, month, last_part(2));
}

struct ClockReading {
  int64_t hour = 0;
  int64_t minute = 0;
  int64_t second = 0;
  int64_t nanos = 0;
};

ClockReading read_clock(Scanner& in) {
  const bool compact = in.digits_ahead() > 2;
  const auto more = [&] { return compact ? in.digits_ahead() > 0 : in.accept(':'); };
  const auto part = [&] { return in.number(compact ? 2 : 1, 2); };
  ClockReading clock{part()};
  if (!more()) return clock;
  clock.minute = part();
  if (!more()) return clock;
  clock.second = part();
  clock.nanos = in.fraction();
  return clock;
}

std::optional<int32_t> read_offset(Scanner& in) {
  if (in.accept('Z')) return 0;
  const int sign = in.sign();
  if (sign == 0) return std::nullopt;
  if (in.digits_ahead() < 2) in.fail();
  const ClockReading clock = read_clock(in);
  const int64_t seconds = clock.hour * 3600 + clock.minute * 60 + clock.second;
  if (clock.minute > 59 || clock.second > 59 || clock.nanos != 0 || seconds > max_offset) {
    in.fail("An offset must be from -18:00 to +18:00.");
  }
  return static_cast<int32_t>(sign * seconds);
}

// The zone's name is as written, and not yet looked up.
Moment read_instant(Type type, Scanner& in) {
  Moment moment;
  if (has_date(type)) moment.days = read_date(in);
  Zone zone{"", std::nullopt};
  if (has_time(type) && (in.accept('T') || !has_date(type))) {
    const ClockReading clock = read_clock(in);
    moment.nanos = time_of_day(clock.hour, clock.minute, clock.second, clock.nanos);
    if (has_zone(type)) zone.offset = read_offset(in);
  }
  if (type == Type::DateTime && in.accept('[')) zone.name = in.until(']');
  in.finish();
  if (zone.offset || !zone.name.empty()) moment.zone = std::move(zone);
  return moment;
}

Value in_named_zone(Moment moment, const Zone& written, const Scanner& in) {
  moment.zone = Zone::parse(written.name);
  if (written.offset && !moment.zone->name.empty()) moment.zone->offset = written.offset;
  Value value = moment.as(Type::DateTime);
  if (written.offset && value.as_date_time().offset != written.offset) {
    in.fail("The time zone has another offset at that time.");
  }
  return value;
}

// P2012-02-02T14:37:21.545
void read_duration_as_date(Scanner& in, int sign, DurationSum& sum) {
  const auto add = [&](std::string_view unit, int64_t amount, int64_t highest) {
    sum.add(DurationSum::unit(unit), __int128_t{sign} * checked_field(unit, amount, 0, highest));
  };
  if (in.digits_ahead() > 0) {
    add("years", in.number(4, 4), 9999);
    const bool dashed = in.accept('-');
    add("months", in.number(2, 2), 12);
    if (dashed && !in.accept('-')) in.fail();
    add("days", in.number(2, 2), 31);
  }
  if (!in.accept('T')) return;
  const ClockReading clock = read_clock(in);
  add("hours", clock.hour, 24);
  add("minutes", clock.minute, 60);
  add("seconds", clock.second, 60);
  add("nanoseconds", clock.nanos, nanos_per_second);
}

struct Designator {
  char letter;
  std::string_view unit;
};

// Reads amounts such as "1Y-2.5M", up to a T or the end. Returns whether there were any.
bool read_amounts(Scanner& in, std::span<const Designator> allowed, int sign, DurationSum& sum) {
  constexpr size_t most_digits = 20;
  bool found = false;
  for (; !in.at_end() && !Scanner(in).accept('T'); found = true) {
    const int amount_sign = in.sign() < 0 ? -sign : sign;
    const __int128_t whole = amount_sign * in.wide_number(1, most_digits);
    const int64_t billionths = amount_sign * in.fraction();
    while (!allowed.empty() && !in.accept(allowed.front().letter)) allowed = allowed.subspan(1);
    if (allowed.empty()) in.fail();
    const DurationSum::Unit unit = DurationSum::unit(allowed.front().unit);
    allowed = allowed.subspan(1);
    sum.add(unit, whole);
    if (unit.component == DurationSum::Component::Nanos) {
      sum.add({unit.component, unit.size / nanos_per_second}, billionths);
    } else {
      sum.add_inexact(unit, static_cast<double>(billionths) / nanos_per_second);
    }
    if (billionths != 0 && !in.at_end()) in.fail("Only the last amount may have a fraction.");
  }
  return found;
}

bool has_date_form(Scanner ahead) {
  if (ahead.accept('T')) {
    ahead.wide_number(0, 6);
    ahead.fraction();
    return ahead.accept(':') || ahead.at_end();
  }
  if (ahead.digits_ahead() == 4) return ahead.number_is_followed_by('-');
  if (ahead.digits_ahead() != 8) return false;
  ahead.number(8, 8);
  return ahead.at_end() || ahead.accept('T');
}

Value read_duration(Scanner& in) {
  static constexpr std::array<Designator, 4> of_date = {
      {{'Y', "years"}, {'M', "months"}, {'W', "weeks"}, {'D', "days"}}};
  static constexpr std::array<Designator, 3> of_time = {
      {{'H', "hours"}, {'M', "minutes"}, {'S', "seconds"}}};
  const int sign = in.sign() < 0 ? -1 : 1;
  if (!in.accept('P')) in.fail();
  DurationSum sum;
  if (has_date_form(in)) {
    read_duration_as_date(in, sign, sum);
  } else {
    bool found = read_amounts(in, of_date, sign, sum);
    if (in.accept('T')) found = read_amounts(in, of_time, sign, sum);
    if (!found) in.fail();
  }
  in.finish();
  return Value::duration(sum.total());
}

}  // namespace

int32_t parse_offset(std::string_view text) {
  Scanner in("time zone offset", text);
  const std::optional<int32_t> offset = read_offset(in);
  if (!offset) in.fail();
  in.finish();
  return *offset;
}

Value parse_temporal(Type type, std::string_view text) {
  Scanner in(constructor_name(type), text);
  if (type == Type::Duration) return read_duration(in);
  const Moment moment = read_instant(type, in);
  if (!moment.zone || moment.zone->name.empty()) return moment.as(type);
  return in_named_zone(moment, *moment.zone, in);
}

Value restore_temporal(Type type, std::string_view text) {
  if (type != Type::DateTime) return parse_temporal(type, text);
  Scanner in(constructor_name(type), text);
  Moment moment = read_instant(type, in);
  if (!moment.zone || !moment.zone->offset) return parse_temporal(type, text);
  std::string name = std::exchange(moment.zone->name, "");
  DateTime zoned = moment.as(type).as_date_time();
  zoned.zone = std::move(name);
  Value value = Value::date_time(std::move(zoned));
  if (find_flaw(value) != nullptr) in.fail();
  return value;
}

}  // namespace tendril
