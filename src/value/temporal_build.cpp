// Instants from maps of fields, from other instants, and by truncation.
#include <algorithm>
#include <array>

#include "value/calendar.h"
#include "value/moment.h"
#include "value/spelling.h"
#include "value/temporal.h"

namespace tendril {
namespace {

using namespace calendar;  // NOLINT(google-build-using-namespace)

// clang-format off
enum class Field : uint8_t {
  Year, Month, Day, Week, DayOfWeek, Quarter, DayOfQuarter, OrdinalDay, WholeDate,
  Hour, Minute, Second, Millisecond, Microsecond, Nanosecond, WholeTime,
  WholeDateTime, EpochSeconds, EpochMillis, Timezone,
};
constexpr std::array<std::string_view, 20> field_names = {
    "year", "month", "day", "week", "dayOfWeek", "quarter", "dayOfQuarter", "ordinalDay", "date",
    "hour", "minute", "second", "millisecond", "microsecond", "nanosecond", "time",
    "datetime", "epochSeconds", "epochMillis", "timezone",
};
// clang-format on
using enum Field;

std::string quoted(Field field) { return in_quotes(field_names[static_cast<size_t>(field)]); }

std::optional<Field> find_field(std::string_view key) {
  for (size_t i = 0; i < field_names.size(); ++i) {
    if (equals_ignoring_case(field_names[i], key)) return static_cast<Field>(i);
  }
  if (equals_ignoring_case(key, "weekDay")) return DayOfWeek;
  if (equals_ignoring_case(key, "quarterDay")) return DayOfQuarter;
  return std::nullopt;
}

bool takes(Type type, Field field) {
  if (field <= WholeDate) return has_date(type);
  if (field <= WholeTime) return has_time(type);
  if (field == WholeDateTime) return has_date(type) && has_time(type);
  return field == Timezone || type == Type::DateTime;
}

bool can_hold(Field field, Type type) {
  switch (field) {
    case WholeDate: return has_date(type);
    case WholeTime: return has_time(type);
    case WholeDateTime: return has_date(type) && has_time(type);
    case Timezone: return type == Type::String;
    default: return type == Type::Integer;
  }
}

// The entries of a map, checked against the type that they are to make. Null counts as absent.
class Fields {
 public:
  Fields(Type type, MapView map) {
    for (const MapEntry& entry : map) {
      const std::string_view key = entry.key.as_string();
      const std::optional<Field> field = find_field(key);
      if (!field || !takes(type, *field)) {
        throw Error(faults::invalid_argument,
                    std::string(constructor_name(type)) + "() has no field " + in_quotes(key));
      }
      if (!entry.value.is_null() && !can_hold(*field, entry.value.type())) {
        throw Error(faults::argument_type, "field " + quoted(*field) + " cannot be of type " +
                                               std::string(type_name(entry.value.type())));
      }
      values_[static_cast<size_t>(*field)] = entry.value;
    }
  }

  const Value& operator[](Field field) const { return values_[static_cast<size_t>(field)]; }
  bool has(Field field) const { return !(*this)[field].is_null(); }
  bool has_any(Field first, Field last) const {
    return std::any_of(&(*this)[first], &(*this)[last] + 1,
                       [](const Value& value) { return !value.is_null(); });
  }
  int64_t get(Field field, int64_t otherwise) const {
    return has(field) ? (*this)[field].as_integer() : otherwise;
  }
  void set_default(Field field, int64_t number) {
    values_[static_cast<size_t>(field)] = Value::integer(get(field, number));
  }
  Zone zone() const { return Zone::parse((*this)[Timezone].as_string()); }

  void require(Field field) const {
    if (!has(field))
      throw Error(faults::invalid_argument, "field " + quoted(field) + " is missing");
  }
  void exclude(Field field, std::initializer_list<Field> others) const {
    for (const Field other : others) {
      if (!has(field) || !has(other)) continue;
      throw Error(faults::invalid_argument,
                  "fields " + quoted(field) + " and " + quoted(other) + " cannot be used together");
    }
  }

 private:
  std::array<Value, field_names.size()> values_;
};

// A new year, quarter or month keeps the day of the month, or as much of it as fits.
int64_t with_calendar_fields(Civil date, const Fields& fields) {
  date.year = fields.get(Year, date.year);
  const int64_t quarter = checked_field("quarter", fields.get(Quarter, quarter_of(date)), 1, 4);
  if (fields.has(DayOfQuarter))
    return quarter_date(date.year, quarter, fields.get(DayOfQuarter, 1));
  if (fields.has(OrdinalDay)) return ordinal_date(date.year, fields.get(OrdinalDay, 1));
  date.month = checked_field(
      "month", fields.get(Month, date.month + 3 * (quarter - quarter_of(date))), 1, 12);
  const int64_t kept_day = std::min(date.day, days_in_month(date.year, date.month));
  return calendar_date(date.year, date.month, fields.get(Day, kept_day));
}

int64_t build_date(std::optional<int64_t> base, const Fields& fields) {
  const std::array<bool, 4> systems = {fields.has_any(Month, Day), fields.has_any(Week, DayOfWeek),
                                       fields.has_any(Quarter, DayOfQuarter),
                                       fields.has(OrdinalDay)};
  if (std::count(systems.begin(), systems.end(), true) > 1) {
    throw Error(faults::invalid_argument, "fields of different calendars cannot be used together")
        .with_hint("Give a date by month, by week, by quarter or by ordinal day.");
  }
  if (!base) {
    fields.require(Year);
    if (fields.has(Day)) fields.require(Month);
    if (fields.has(DayOfWeek)) fields.require(Week);
    if (fields.has(DayOfQuarter)) fields.require(Quarter);
  }
  if (!fields.has_any(Week, DayOfWeek)) {
    return with_calendar_fields(to_civil(base.value_or(0)), fields);
  }
  const IsoWeek week = to_iso_week(base.value_or(0));
  return week_date(fields.get(Year, week.year), fields.get(Week, week.week),
                   fields.get(DayOfWeek, base ? day_of_week(*base) : 1));
}

// Each of the three fields counts within the next larger one that is given.
int64_t build_fraction(const Fields& fields) {
  int64_t nanos = 0;
  int64_t room = nanos_per_second;
  for (const auto& [field, unit] : {std::pair(Millisecond, 1'000'000),
                                    std::pair(Microsecond, 1'000), std::pair(Nanosecond, 1)}) {
    if (!fields.has(field)) continue;
    const std::string_view name = field_names[static_cast<size_t>(field)];
    nanos += checked_field(name, fields.get(field, 0), 0, room / unit - 1) * unit;
    room = unit;
  }
  return nanos;
}

int64_t build_time(std::optional<int64_t> base, const Fields& fields) {
  if (!base) {
    if (fields.has_any(Minute, Nanosecond)) fields.require(Hour);
    if (fields.has_any(Second, Nanosecond)) fields.require(Minute);
    if (fields.has_any(Millisecond, Nanosecond)) fields.require(Second);
  }
  const int64_t seconds = base.value_or(0) / nanos_per_second;
  return time_of_day(fields.get(Hour, seconds / 3600), fields.get(Minute, seconds / 60 % 60),
                     fields.get(Second, seconds % 60),
                     fields.has_any(Millisecond, Nanosecond) ? build_fraction(fields)
                                                             : base.value_or(0) % nanos_per_second);
}

void apply_fields(Type type, const Fields& fields, Moment& moment) {
  if (has_date(type)) moment.days = build_date(moment.days, fields);
  if (has_time(type)) moment.nanos = build_time(moment.nanos, fields);
}

// What the map takes from other instants. The zone goes with the time.
Moment selected_parts(const Fields& fields) {
  fields.exclude(WholeDateTime, {WholeDate, WholeTime, EpochSeconds, EpochMillis});
  fields.exclude(EpochSeconds, {WholeDate, WholeTime, EpochMillis});
  fields.exclude(EpochMillis, {WholeDate, WholeTime});
  if (fields.has(WholeDateTime)) return Moment::of(fields[WholeDateTime]);
  if (fields.has_any(EpochSeconds, EpochMillis)) {
    return Moment::at(__int128_t{fields.get(EpochSeconds, 0)} * nanos_per_second +
                          __int128_t{fields.get(EpochMillis, 0)} * 1'000'000,
                      fields.has(Timezone) ? fields.zone() : Zone());
  }
  Moment moment = fields.has(WholeTime) ? Moment::of(fields[WholeTime]) : Moment();
  moment.days = fields.has(WholeDate) ? Moment::of(fields[WholeDate]).days : std::nullopt;
  return moment;
}

// A time has no date to look a named zone's offset up by, so it takes today's.
Zone zone_for(Type type, const Fields& fields, int64_t now_micros) {
  if (!has_zone(type)) {
    throw Error(faults::invalid_argument, std::string(constructor_name(type)) +
                                              "() takes a time zone only without other fields");
  }
  Zone zone = fields.zone();
  return type == Type::Time ? Zone{"", zone.offset_at(now_micros / 1'000'000)} : zone;
}

void require_part(bool present, const char* part, const Value& instant) {
  if (present) return;
  throw Error(faults::argument_type,
              "a value of type " + std::string(type_name(instant.type())) + " has no " + part);
}

std::optional<int64_t> truncated_date(std::string_view unit, int64_t days) {
  const Civil date = to_civil(days);
  const auto years = [&](int64_t count) {
    return to_days({floor_div(date.year, count) * count, 1, 1});
  };
  if (unit == "millennium") return years(1000);
  if (unit == "century") return years(100);
  if (unit == "decade") return years(10);
  if (unit == "year") return years(1);
  if (unit == "weekyear") return first_day_of_week_year(to_iso_week(days).year);
  if (unit == "quarter") return first_day_of_quarter(date.year, quarter_of(date));
  if (unit == "month") return days - date.day + 1;
  if (unit == "week") return days - day_of_week(days) + 1;
  return std::nullopt;
}

std::optional<int64_t> nanos_in(std::string_view unit) {
  if (unit == "day") return nanos_per_day;
  if (unit == "hour") return 3600 * nanos_per_second;
  if (unit == "minute") return 60 * nanos_per_second;
  if (unit == "second") return nanos_per_second;
  if (unit == "millisecond") return 1'000'000;
  if (unit == "microsecond") return 1'000;
  return std::nullopt;
}

}  // namespace

Value make_instant(Type type, MapView map, int64_t now_micros) {
  const Fields fields(type, map);
  if (map.size() == 1 && fields.has(Timezone)) {
    return Moment::at(__int128_t{now_micros} * 1000, fields.zone()).as(type);
  }
  Moment moment = selected_parts(fields);
  if (!has_date(type) && !moment.nanos) fields.require(Hour);
  if (has_date(type) && !moment.days && fields.has_any(Hour, Nanosecond)) {
    fields.require(Year);
    if (!fields.has(OrdinalDay)) {
      fields.require(fields.has(Week) ? DayOfWeek : fields.has(Quarter) ? DayOfQuarter : Day);
    }
  }
  apply_fields(type, fields, moment);
  if (!fields.has(Timezone)) return moment.as(type);

  Zone zone = zone_for(type, fields, now_micros);
  if (!moment.zone) {
    moment.zone = std::move(zone);
    return moment.as(type);
  }
  if (type == Type::Time) moment.zone->name.clear();
  return Moment::at(moment.utc_nanos(), std::move(zone)).as(type);
}

Value convert_instant(Type type, const Value& instant) {
  if (instant.is(type)) return instant;
  if (has_date(type)) {
    require_part(has_date(instant.type()), "date", instant);
  } else {
    require_part(has_time(instant.type()), "time", instant);
  }
  return Moment::of(instant).as(type);
}

Value truncate_instant(Type type, std::string_view unit, const Value& instant, MapView map,
                       int64_t now_micros) {
  Fields fields(type, map);
  if (fields.has(Field::WholeDate) || fields.has_any(Field::WholeTime, EpochMillis)) {
    throw Error(faults::invalid_argument, "truncation cannot select from another instant");
  }
  if (has_date(type)) require_part(has_date(instant.type()), "date", instant);
  Moment moment = Moment::of(instant);
  const std::string name = ascii_lowercase(unit);
  const std::optional<int64_t> step = nanos_in(name);
  if (step && (has_time(type) || step == nanos_per_day)) {
    if (step != nanos_per_day || !has_date(type)) {
      require_part(has_time(instant.type()), "time", instant);
    }
    const int64_t nanos = moment.nanos.value_or(0) / *step * *step;
    moment.nanos = nanos;
    // Smaller fields add to the fraction that was kept.
    if (*step < nanos_per_second) fields.set_default(Millisecond, nanos / 1'000'000 % 1000);
    if (*step < 1'000'000) fields.set_default(Microsecond, nanos / 1000 % 1000);
  } else if (const auto days = truncated_date(name, moment.days.value_or(0));
             days && has_date(type)) {
    moment.days = checked_day(*days);
    moment.nanos = 0;
  } else {
    throw Error(faults::invalid_argument, "a value of type " + std::string(type_name(type)) +
                                              " cannot be truncated to unit " + in_quotes(unit));
  }
  apply_fields(type, fields, moment);
  if (fields.has(Timezone)) moment.zone = zone_for(type, fields, now_micros);
  return moment.as(type);
}

}  // namespace tendril
