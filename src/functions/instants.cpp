// The functions that make instants and durations, and read the clocks.
#include "value/temporal.h"

#include <chrono>

#include "functions/families.h"
#include "value/calendar.h"
#include "value/duration.h"
#include "value/moment.h"
#include "value/temporal_text.h"

namespace tendril::functions {
namespace {

int64_t transaction_clock(const Clock& clock) { return clock.transaction_micros; }
int64_t statement_clock(const Clock& clock) { return clock.statement_micros; }

int64_t real_clock(const Clock& /*clock*/) {
  const auto now = std::chrono::system_clock::now().time_since_epoch();
  return std::chrono::duration_cast<std::chrono::microseconds>(now).count();
}

template <Type Result, int64_t (*Read)(const Clock&)>
Value current(Arguments arguments, CallContext& context) {
  Zone zone = arguments.empty() ? Zone() : Zone::parse(arguments[0].as_string());
  return Moment::at(__int128_t{Read(context.clock)} * 1000, std::move(zone)).as(Result);
}

template <Type Result>
Value construct(Arguments arguments, CallContext& context) {
  if (arguments.empty()) return current<Result, statement_clock>(arguments, context);
  const Value& source = arguments[0];
  if (source.is(Type::String)) return parse_temporal(Result, source.as_string());
  if (!source.is(Type::Map)) return convert_instant(Result, source);
  return make_instant(Result, source.as_map(), context.clock.statement_micros);
}

template <Type Result>
Value truncate(Arguments arguments, CallContext& context) {
  const Value instant =
      arguments.size() > 1 ? arguments[1] : current<Type::DateTime, statement_clock>({}, context);
  const MapView fields = arguments.size() > 2 ? arguments[2].as_map() : MapView({});
  return truncate_instant(Result, arguments[0].as_string(), instant, fields,
                          context.clock.statement_micros);
}

// The names of one type's functions.
struct InstantNames {
  std::string_view construct;
  std::string_view realtime;
  std::string_view statement;
  std::string_view transaction;
  std::string_view truncate;
};

template <Type Result>
void add_instant(Family& family, const InstantNames& names) {
  using enum Type;
  constexpr unsigned clocked = Function::reads_clock;
  family.insert(
      family.end(),
      {
          {names.construct, {types::instant | String | Map}, 0, Result, construct<Result>, clocked},
          {names.realtime, {String}, 0, Result, current<Result, real_clock>, Function::volatile_},
          {names.statement, {String}, 0, Result, current<Result, statement_clock>, clocked},
          {names.transaction, {String}, 0, Result, current<Result, transaction_clock>, clocked},
          {names.truncate, {String, types::instant, Map}, 1, Result, truncate<Result>, clocked},
      });
}

Value from_epoch(Arguments arguments) {
  using calendar::nanos_per_second;
  const int64_t nanos =
      checked_field("nanosecond", arguments[1].as_integer(), 0, nanos_per_second - 1);
  return Moment::at(__int128_t{arguments[0].as_integer()} * nanos_per_second + nanos, {})
      .as(Type::DateTime);
}

Value from_epoch_millis(Arguments arguments) {
  return Moment::at(__int128_t{arguments[0].as_integer()} * 1'000'000, {}).as(Type::DateTime);
}

Value timestamp(Arguments /*arguments*/, CallContext& context) {
  return Value::integer(context.clock.statement_micros / 1000);
}

Value duration(Arguments arguments) {
  const Value& source = arguments[0];
  if (source.is(Type::String)) return parse_temporal(Type::Duration, source.as_string());
  return source.is(Type::Map) ? Value::duration(make_duration(source.as_map())) : source;
}

template <Measure Unit>
Function between(std::string_view name) {
  const auto call = [](Arguments arguments, CallContext& /*context*/) {
    return Value::duration(duration_between(arguments[0], arguments[1], Unit));
  };
  return {name, {types::instant, types::instant}, 2, Type::Duration, call};
}

}  // namespace

Family temporal_functions() {
  using enum Type;
  Family family = {
      {"datetime.fromepoch", {Integer, Integer}, 2, DateTime, pure<from_epoch>},
      {"datetime.fromepochmillis", {Integer}, 1, DateTime, pure<from_epoch_millis>},
      {"duration", {TypeSet{String, Map, Duration}}, 1, Duration, pure<duration>},
      between<Measure::Mixed>("duration.between"),
      between<Measure::Days>("duration.inDays"),
      between<Measure::Months>("duration.inMonths"),
      between<Measure::Seconds>("duration.inSeconds"),
      {"timestamp", {}, 0, Integer, timestamp, Function::reads_clock},
  };
  add_instant<Date>(
      family, {"date", "date.realtime", "date.statement", "date.transaction", "date.truncate"});
  add_instant<DateTime>(family, {"datetime", "datetime.realtime", "datetime.statement",
                                 "datetime.transaction", "datetime.truncate"});
  add_instant<LocalDateTime>(family,
                             {"localdatetime", "localdatetime.realtime", "localdatetime.statement",
                              "localdatetime.transaction", "localdatetime.truncate"});
  add_instant<LocalTime>(family, {"localtime", "localtime.realtime", "localtime.statement",
                                  "localtime.transaction", "localtime.truncate"});
  add_instant<Time>(
      family, {"time", "time.realtime", "time.statement", "time.transaction", "time.truncate"});
  return family;
}

}  // namespace tendril::functions
