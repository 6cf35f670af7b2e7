#include <utility>

#include "value/faults.h"

#include "pg/datetime.h"
#include "pg/guard.h"

extern "C" {
#include <utils/date.h>
#include <utils/timestamp.h>
}

namespace tendril::pg {
namespace {

constexpr int64_t epoch_days = POSTGRES_EPOCH_JDATE - UNIX_EPOCH_JDATE;
constexpr int64_t epoch_seconds = epoch_days * SECS_PER_DAY;
constexpr int32_t nanos_per_micro = 1000;

[[noreturn]] void refuse_infinity() {
  throw Error(faults::out_of_range, "an infinite date or timestamp has no Cypher value");
}

// Whole seconds, rounded down, and the nanoseconds past them.
std::pair<int64_t, int32_t> split_micros(int64_t micros) {
  int64_t seconds = micros / USECS_PER_SEC;
  int64_t rest = micros % USECS_PER_SEC;
  if (rest < 0) {
    --seconds;
    rest += USECS_PER_SEC;
  }
  return {seconds, static_cast<int32_t>(rest) * nanos_per_micro};
}

std::optional<int64_t> join_micros(int64_t seconds, int32_t nanos) {
  int64_t micros = 0;
  if (__builtin_mul_overflow(seconds, USECS_PER_SEC, &micros) ||
      __builtin_add_overflow(micros, nanos / nanos_per_micro, &micros)) {
    return std::nullopt;
  }
  return micros;
}

LocalDateTime read_timestamp(Datum datum) {
  const Timestamp timestamp = DatumGetTimestamp(datum);
  if (TIMESTAMP_NOT_FINITE(timestamp)) refuse_infinity();
  const auto [seconds, nanos] = split_micros(timestamp);
  return {seconds + epoch_seconds, nanos};
}

std::optional<Datum> write_timestamp(int64_t seconds, int32_t nanos) {
  const auto micros = join_micros(seconds - epoch_seconds, nanos);
  if (!micros || !IS_VALID_TIMESTAMP(*micros)) return std::nullopt;
  return TimestampGetDatum(*micros);
}

// SQL also has 24:00, which is the next midnight.
int64_t nanos_of_day(TimeADT time) { return time % USECS_PER_DAY * nanos_per_micro; }

template <class T>
Datum by_reference(const T& content) {
  auto* const copy = static_cast<T*>(call([] { return palloc(sizeof(T)); }));
  *copy = content;
  return PointerGetDatum(copy);
}

}  // namespace

Value from_date(Datum date) {
  const DateADT days = DatumGetDateADT(date);
  if (DATE_NOT_FINITE(days)) refuse_infinity();
  return Value::date({days + epoch_days});
}

Value from_time(Datum time) { return Value::local_time({nanos_of_day(DatumGetTimeADT(time))}); }

Value from_timetz(Datum time) {
  const TimeTzADT* const zoned = DatumGetTimeTzADTP(time);
  return Value::time({nanos_of_day(zoned->time), -zoned->zone});
}

Value from_timestamp(Datum timestamp) { return Value::local_date_time(read_timestamp(timestamp)); }

Value from_timestamptz(Datum timestamp) {
  const LocalDateTime utc = read_timestamp(timestamp);
  return Value::date_time({utc.seconds, utc.nanos, 0, {}});
}

Value from_interval(Datum interval) {
  const Interval* const span = DatumGetIntervalP(interval);
  const auto [seconds, nanos] = split_micros(span->time);
  return Value::duration({span->month, span->day, seconds, nanos});
}

std::optional<Datum> to_date(const Value& value) {
  if (!value.is(Type::Date)) return std::nullopt;
  const int64_t days = value.as_date().days - epoch_days;
  if (!IS_VALID_DATE(days)) return std::nullopt;
  return DateADTGetDatum(static_cast<DateADT>(days));
}

std::optional<Datum> to_time(const Value& value) {
  if (!value.is(Type::LocalTime)) return std::nullopt;
  return TimeADTGetDatum(value.as_local_time().nanos / nanos_per_micro);
}

std::optional<Datum> to_timetz(const Value& value) {
  if (!value.is(Type::Time)) return std::nullopt;
  const Time time = value.as_time();
  if (std::abs(time.offset) >= TZDISP_LIMIT) return std::nullopt;
  return by_reference(TimeTzADT{time.nanos / nanos_per_micro, -time.offset});
}

std::optional<Datum> to_timestamp(const Value& value) {
  if (!value.is(Type::LocalDateTime)) return std::nullopt;
  return write_timestamp(value.as_local_date_time().seconds, value.as_local_date_time().nanos);
}

std::optional<Datum> to_timestamptz(const Value& value) {
  if (!value.is(Type::DateTime)) return std::nullopt;
  return write_timestamp(value.as_date_time().seconds, value.as_date_time().nanos);
}

std::optional<Datum> to_interval(const Value& value) {
  if (!value.is(Type::Duration)) return std::nullopt;
  const Duration& span = value.as_duration();
  const auto micros = join_micros(span.seconds, span.nanos);
  if (!micros || !std::in_range<int32>(span.days) || !std::in_range<int32>(span.months)) {
    return std::nullopt;
  }
  return by_reference(
      Interval{*micros, static_cast<int32>(span.days), static_cast<int32>(span.months)});
}

int64_t unix_micros(int64_t timestamp) { return timestamp + epoch_seconds * USECS_PER_SEC; }

}  // namespace tendril::pg
