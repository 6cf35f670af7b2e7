// Cypher's types, and the plain data of those that are not containers.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <string>
#include <string_view>

namespace tendril {

// clang-format off
enum class Type : uint8_t {
  Null, Boolean, Integer, Float, String, Bytes, List, Map, Node, Relationship, Path,
  Date, LocalTime, Time, LocalDateTime, DateTime, Duration, Point,
};
// clang-format on
inline constexpr int type_count = static_cast<int>(Type::Point) + 1;

// As Neo4j 5 spells it: "INTEGER", "ZONED DATETIME".
std::string_view type_name(Type type);

// The types that an expression may have, or that an argument takes. Null fits every set.
class TypeSet {
 public:
  constexpr TypeSet() = default;
  constexpr TypeSet(Type type)  // NOLINT(google-explicit-constructor)
      : bits_(1U << static_cast<unsigned>(type)) {}
  constexpr TypeSet(std::initializer_list<Type> types) {
    for (const Type type : types) bits_ |= TypeSet(type).bits_;
  }
  static constexpr TypeSet any() { return from_bits((1U << type_count) - 1); }

  constexpr bool contains(Type type) const { return (bits_ & TypeSet(type).bits_) != 0; }
  constexpr bool empty() const { return bits_ == 0; }
  constexpr TypeSet operator|(TypeSet other) const { return from_bits(bits_ | other.bits_); }
  constexpr TypeSet operator&(TypeSet other) const { return from_bits(bits_ & other.bits_); }
  constexpr TypeSet without(TypeSet other) const { return from_bits(bits_ & ~other.bits_); }
  constexpr bool operator==(const TypeSet&) const = default;

  // "INTEGER or FLOAT", or "ANY".
  std::string describe() const;

 private:
  static constexpr TypeSet from_bits(uint32_t bits) {
    TypeSet set;
    set.bits_ = bits;
    return set;
  }
  uint32_t bits_ = 0;
};

namespace types {
inline constexpr TypeSet any = TypeSet::any();
inline constexpr TypeSet number{Type::Integer, Type::Float};
inline constexpr TypeSet entity{Type::Node, Type::Relationship};
inline constexpr TypeSet map_like = entity | Type::Map;
inline constexpr TypeSet instant{Type::Date, Type::LocalTime, Type::Time, Type::LocalDateTime,
                                 Type::DateTime};
}  // namespace types

enum class NodeId : int64_t {};
enum class RelationshipId : int64_t {};
// Numbers from a graph's dictionary. They mean nothing outside the query that looked them up.
enum class LabelId : uint32_t {};
enum class TypeId : uint32_t {};

struct Date {
  int64_t days;  // since 1970-01-01
};
struct LocalTime {
  int64_t nanos;  // since midnight
};
struct Time {
  int64_t nanos;   // since local midnight
  int32_t offset;  // seconds east of UTC
};
struct LocalDateTime {
  int64_t seconds;  // since 1970-01-01T00:00
  int32_t nanos;
};
struct DateTime {
  int64_t seconds;  // since the epoch, in UTC
  int32_t nanos;
  int32_t offset;
  std::string zone;  // an IANA name, or empty for a fixed offset
};
struct Duration {
  int64_t months;
  int64_t days;
  int64_t seconds;
  int32_t nanos;  // 0 to 999,999,999
};
struct Point {
  int32_t srid;  // 7203 and 9157 are Cartesian, 4326 and 4979 WGS-84; the latter of each is 3D
  double x;
  double y;
  double z;
};

}  // namespace tendril
