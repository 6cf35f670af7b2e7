#include "value/compare.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <compare>
#include <functional>
#include <tuple>

#include "value/calendar.h"
#include "value/interrupts.h"

namespace tendril {
namespace {

constexpr double two_to_63 = 9223372036854775808.0;

template <class T>
int sign_of(const T& a, const T& b) {
  const auto result = a <=> b;
  return result < 0 ? -1 : result > 0 ? 1 : 0;
}

bool is_nan(const Value& value) { return value.is(Type::Float) && std::isnan(value.as_float()); }

// Exact: converting the integer would round it.
int order_mixed(int64_t a, double b) {
  if (std::isnan(b) || b >= two_to_63) return -1;
  if (b < -two_to_63) return 1;
  const auto whole = static_cast<int64_t>(b);
  return a != whole ? sign_of(a, whole) : sign_of(static_cast<double>(whole), b);
}

// NaN comes after all other numbers.
int order_numbers(const Value& a, const Value& b) {
  if (a.is(Type::Integer)) {
    return b.is(Type::Integer) ? sign_of(a.as_integer(), b.as_integer())
                               : order_mixed(a.as_integer(), b.as_float());
  }
  if (b.is(Type::Integer)) return -order_mixed(b.as_integer(), a.as_float());
  if (is_nan(a) || is_nan(b)) return sign_of(is_nan(a), is_nan(b));
  return sign_of(a.as_float(), b.as_float());
}

// The keys order by position on the time line, and then so that unequal values never tie.
auto sort_key(Time time) {
  return std::tuple(time.nanos - time.offset * calendar::nanos_per_second, time.offset);
}
auto sort_key(LocalDateTime local) { return std::tuple(local.seconds, local.nanos); }
auto sort_key(const DateTime& zoned) {
  return std::tie(zoned.seconds, zoned.nanos, zoned.offset, zoned.zone);
}
auto sort_key(const Duration& span) {
  const __int128_t seconds = __int128_t{span.months} * calendar::seconds_per_month +
                             __int128_t{span.days} * calendar::seconds_per_day + span.seconds;
  return std::tuple(seconds, span.nanos, span.months, span.days);
}
auto sort_key(const Point& point) { return std::tie(point.srid, point.x, point.y, point.z); }

int rank(Type type) {
  constexpr std::array ascending = {
      Type::Map,     Type::Node,      Type::Relationship, Type::List,          Type::Bytes,
      Type::Path,    Type::Point,     Type::DateTime,     Type::LocalDateTime, Type::Date,
      Type::Time,    Type::LocalTime, Type::Duration,     Type::String,        Type::Boolean,
      Type::Integer, Type::Float,     Type::Null};
  static_assert(ascending.size() == type_count);
  return static_cast<int>(std::find(ascending.begin(), ascending.end(), type) - ascending.begin());
}

int order_lists(ListView a, ListView b) {
  check_depth();
  for (size_t i = 0; i < std::min(a.size(), b.size()); ++i) {
    check_interrupts();
    if (const int result = order(a[i], b[i]); result != 0) return result;
  }
  return sign_of(a.size(), b.size());
}

// By size, then by keys, then by values.
int order_maps(MapView a, MapView b) {
  check_depth();
  if (a.size() != b.size()) return sign_of(a.size(), b.size());
  for (const auto part : {&MapEntry::key, &MapEntry::value}) {
    for (size_t i = 0; i < a.size(); ++i) {
      check_interrupts();
      if (const int result = order(a[i].*part, b[i].*part); result != 0) return result;
    }
  }
  return 0;
}

int order_same_type(const Value& a, const Value& b) {
  switch (a.type()) {
    case Type::Null: return 0;
    case Type::Boolean: return sign_of(a.as_boolean(), b.as_boolean());
    case Type::Integer: return sign_of(a.as_integer(), b.as_integer());
    case Type::Float: return order_numbers(a, b);
    case Type::String:
    case Type::Bytes: return sign_of(a.as_string(), b.as_string());
    case Type::List: return order_lists(a.as_list(), b.as_list());
    case Type::Map: return order_maps(a.as_map(), b.as_map());
    case Type::Node:
    case Type::Relationship: return sign_of(a.entity_id(), b.entity_id());
    case Type::Path: return order_lists(ListView(a.as_path()), ListView(b.as_path()));
    case Type::Date: return sign_of(a.as_date().days, b.as_date().days);
    case Type::LocalTime: return sign_of(a.as_local_time().nanos, b.as_local_time().nanos);
    case Type::Time: return sign_of(sort_key(a.as_time()), sort_key(b.as_time()));
    case Type::LocalDateTime:
      return sign_of(sort_key(a.as_local_date_time()), sort_key(b.as_local_date_time()));
    case Type::DateTime: return sign_of(sort_key(a.as_date_time()), sort_key(b.as_date_time()));
    case Type::Duration: return sign_of(sort_key(a.as_duration()), sort_key(b.as_duration()));
    case Type::Point: return sign_of(sort_key(a.as_point()), sort_key(b.as_point()));
  }
  return 0;
}

Comparison from_sign(int sign) {
  return sign < 0 ? Comparison::Less : sign > 0 ? Comparison::Greater : Comparison::Equal;
}

// False if any pair is unequal, else null if any is unknown.
template <class EqualsAt>
Value all_equal(size_t count, EqualsAt equals_at) {
  check_depth();
  bool unknown = false;
  for (size_t i = 0; i < count; ++i) {
    check_interrupts();
    Value result = equals_at(i);
    if (!result.is_null() && !result.as_boolean()) return result;
    unknown |= result.is_null();
  }
  return unknown ? Value() : Value::boolean(true);
}

Value equal_lists(ListView a, ListView b) {
  if (a.size() != b.size()) return Value::boolean(false);
  return all_equal(a.size(), [&](size_t i) { return equals(a[i], b[i]); });
}

Value equal_maps(MapView a, MapView b) {
  if (a.size() != b.size()) return Value::boolean(false);
  return all_equal(a.size(), [&](size_t i) {
    return a[i].key.as_string() == b[i].key.as_string() ? equals(a[i].value, b[i].value)
                                                        : Value::boolean(false);
  });
}

// Within a list or a map, a NaN makes the whole comparison unknown.
Comparison compare_parts(const Value& a, const Value& b) {
  const Comparison result = compare(a, b);
  return result == Comparison::Unordered ? Comparison::Unknown : result;
}

Comparison compare_lists(ListView a, ListView b) {
  check_depth();
  for (size_t i = 0; i < std::min(a.size(), b.size()); ++i) {
    check_interrupts();
    const Comparison result = compare_parts(a[i], b[i]);
    if (result != Comparison::Equal) return result;
  }
  return from_sign(sign_of(a.size(), b.size()));
}

Comparison compare_maps(MapView a, MapView b) {
  check_depth();
  if (a.size() != b.size()) return from_sign(sign_of(a.size(), b.size()));
  for (const auto part : {&MapEntry::key, &MapEntry::value}) {
    for (size_t i = 0; i < a.size(); ++i) {
      check_interrupts();
      const Comparison result = compare_parts(a[i].*part, b[i].*part);
      if (result != Comparison::Equal) return result;
    }
  }
  return Comparison::Equal;
}

// The finalizer of SplitMix64.
uint64_t mix(uint64_t bits) {
  bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9U;
  bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EBU;
  return bits ^ (bits >> 31);
}

template <class... Parts>
uint64_t hash_parts(Type type, Parts... parts) {
  uint64_t hash = (static_cast<uint64_t>(type) + 1) * 0x9E3779B97F4A7C15U;
  ((hash = mix(hash + static_cast<uint64_t>(parts))), ...);
  return hash;
}

uint64_t hash_float(double number) {
  if (std::isnan(number)) return hash_parts(Type::Float, 0);
  if (number >= -two_to_63 && number < two_to_63) {
    const auto whole = static_cast<int64_t>(number);
    if (static_cast<double>(whole) == number) return hash_parts(Type::Integer, whole);
  }
  return hash_parts(Type::Float, std::bit_cast<uint64_t>(number));
}

uint64_t hash_list(ListView list) {
  check_depth();
  uint64_t hash = hash_parts(Type::List, list.size());
  for (const Value& item : list) {
    check_interrupts();
    hash = mix(hash + hash_value(item));
  }
  return hash;
}

uint64_t hash_map(MapView map) {
  check_depth();
  uint64_t hash = 0;
  for (const MapEntry& entry : map) {
    check_interrupts();
    hash = hash_parts(Type::Map, hash, hash_value(entry.key), hash_value(entry.value));
  }
  return hash;
}

}  // namespace

Value equals(const Value& a, const Value& b) {
  if (a.is_null() || b.is_null()) return {};
  if (a.type() == b.type()) {
    switch (a.type()) {
      case Type::Float: return Value::boolean(a.as_float() == b.as_float());
      case Type::List: return equal_lists(a.as_list(), b.as_list());
      case Type::Map: return equal_maps(a.as_map(), b.as_map());
      default: break;
    }
  }
  return Value::boolean(equivalent(a, b));
}

Comparison compare(const Value& a, const Value& b) {
  if (a.is(Type::Integer) && b.is(Type::Integer)) {
    return from_sign(sign_of(a.as_integer(), b.as_integer()));
  }
  if (a.is_number() && b.is_number()) {
    return is_nan(a) || is_nan(b) ? Comparison::Unordered : from_sign(order_numbers(a, b));
  }
  if (a.type() != b.type()) return Comparison::Unknown;
  switch (a.type()) {
    case Type::Null: return Comparison::Unknown;
    case Type::List: return compare_lists(a.as_list(), b.as_list());
    case Type::Map: return compare_maps(a.as_map(), b.as_map());
    case Type::Duration:  // a month is neither more nor less than 30 days
    case Type::Point: return order_same_type(a, b) == 0 ? Comparison::Equal : Comparison::Unknown;
    default: return from_sign(order_same_type(a, b));
  }
}

bool equivalent(const Value& a, const Value& b) {
  if (a.type() != b.type()) return a.is_number() && b.is_number() && order_numbers(a, b) == 0;
  switch (a.type()) {
    case Type::Integer: return a.as_integer() == b.as_integer();
    case Type::Node:
    case Type::Relationship: return a.entity_id() == b.entity_id();
    case Type::String: return a.as_string() == b.as_string();
    default: return order_same_type(a, b) == 0;
  }
}

int order(const Value& a, const Value& b) {
  if (a.type() == b.type()) return order_same_type(a, b);
  if (a.is_number() && b.is_number()) return order_numbers(a, b);
  return sign_of(rank(a.type()), rank(b.type()));
}

uint64_t hash_value(const Value& value) {
  const Type type = value.type();
  switch (type) {
    case Type::Null: return hash_parts(type, 0);
    case Type::Boolean: return hash_parts(type, value.as_boolean());
    case Type::Integer: return hash_parts(type, value.as_integer());
    case Type::Float: return hash_float(value.as_float());
    case Type::String:
    case Type::Bytes: return std::hash<std::string_view>{}(value.as_string());
    case Type::List: return hash_list(value.as_list());
    case Type::Map: return hash_map(value.as_map());
    case Type::Node:
    case Type::Relationship: return hash_parts(type, value.entity_id());
    case Type::Path: return hash_list(ListView(value.as_path()));
    case Type::Date: return hash_parts(type, value.as_date().days);
    case Type::LocalTime: return hash_parts(type, value.as_local_time().nanos);
    case Type::Time: return hash_parts(type, value.as_time().nanos, value.as_time().offset);
    case Type::LocalDateTime:
      return hash_parts(type, value.as_local_date_time().seconds, value.as_local_date_time().nanos);
    case Type::DateTime:
      return hash_parts(type, value.as_date_time().seconds, value.as_date_time().nanos);
    case Type::Duration: {
      const Duration& span = value.as_duration();
      return hash_parts(type, span.months, span.days, span.seconds, span.nanos);
    }
    case Type::Point: {
      const Point& point = value.as_point();
      return hash_parts(type, hash_float(point.x), hash_float(point.y), hash_float(point.z));
    }
  }
  return 0;
}

}  // namespace tendril
