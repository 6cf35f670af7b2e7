#include "value/point.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <optional>

#include "value/faults.h"
#include "value/number_text.h"
#include "value/spelling.h"

namespace tendril {
namespace {

struct System {
  int32_t srid;
  std::string_view name;
};
constexpr std::array<System, 4> systems = {{{srid::cartesian, "cartesian"},
                                            {srid::cartesian_3d, "cartesian-3d"},
                                            {srid::wgs84, "wgs-84"},
                                            {srid::wgs84_3d, "wgs-84-3d"}}};

[[noreturn]] void fail(std::string message) {
  throw Error(faults::invalid_argument, std::move(message));
}

const Value* find_field(MapView fields, std::string_view name, TypeSet allowed) {
  for (const auto& [key, value] : fields) {
    if (!equals_ignoring_case(key.as_string(), name)) continue;
    if (allowed.contains(value.type())) return &value;
    throw Error(faults::argument_type, "field " + in_quotes(name) + " of a point must be " +
                                           allowed.describe() + ", not " +
                                           std::string(type_name(value.type())));
  }
  return nullptr;
}

std::optional<double> coordinate(MapView fields, std::string_view name) {
  const Value* value = find_field(fields, name, types::number);
  if (value == nullptr) return std::nullopt;
  if (!std::isfinite(value->as_number())) fail("coordinate " + in_quotes(name) + " must be finite");
  return value->as_number();
}

std::optional<int32_t> named_system(MapView fields) {
  const Value* name = find_field(fields, "crs", Type::String);
  const Value* code = find_field(fields, "srid", Type::Integer);
  if (name == nullptr && code == nullptr) return std::nullopt;
  if (name != nullptr && code != nullptr) fail("a point cannot have both \"crs\" and \"srid\"");
  for (const System& system : systems) {
    if (name != nullptr ? equals_ignoring_case(name->as_string(), system.name)
                        : code->as_integer() == system.srid) {
      return system.srid;
    }
  }
  fail("coordinate reference system " +
       (name != nullptr ? in_quotes(name->as_string()) : std::to_string(code->as_integer())) +
       " is not recognized");
}

double radians(double degrees) { return degrees * (std::numbers::pi / 180); }

// The haversine formula, on a sphere raised to the points' mean height.
double geographic_distance(const Point& a, const Point& b) {
  constexpr double earth_radius = 6'378'140;
  const double north = std::sin((radians(b.y) - radians(a.y)) / 2);
  const double east = std::sin((radians(b.x) - radians(a.x)) / 2);
  const double haversine = std::min(
      north * north + std::cos(radians(a.y)) * std::cos(radians(b.y)) * (east * east), 1.0);
  const double angle = 2 * std::atan2(std::sqrt(haversine), std::sqrt(1 - haversine));
  return std::hypot((earth_radius + (a.z + b.z) / 2) * angle, a.z - b.z);
}

}  // namespace

std::string_view crs_name(const Point& point) {
  for (const System& system : systems) {
    if (system.srid == point.srid) return system.name;
  }
  throw Error(faults::internal, "point has unknown SRID " + std::to_string(point.srid));
}

Value make_point(MapView fields) {
  if (std::any_of(fields.begin(), fields.end(),
                  [](const MapEntry& entry) { return entry.value.is_null(); })) {
    return {};
  }
  const bool by_axes = coordinate(fields, "x") && coordinate(fields, "y");
  const std::optional<double> x = coordinate(fields, by_axes ? "x" : "longitude");
  const std::optional<double> y = coordinate(fields, by_axes ? "y" : "latitude");
  std::optional<double> z = coordinate(fields, "z");
  if (!z && !by_axes) z = coordinate(fields, "height");
  if (!x || !y) fail(R"(a point needs "x" and "y", or "longitude" and "latitude")");

  const int32_t implied =
      by_axes ? (z ? srid::cartesian_3d : srid::cartesian) : (z ? srid::wgs84_3d : srid::wgs84);
  Point point{named_system(fields).value_or(implied), *x, *y, z.value_or(0)};
  if (dimensions(point) != (z ? 3 : 2)) {
    fail("a point in " + in_quotes(crs_name(point)) + " needs " +
         std::to_string(dimensions(point)) + " coordinates");
  }
  if (is_geographic(point)) {
    if (std::fabs(point.y) > 90) fail("latitude " + format_float(point.y) + " is out of range");
    point.x = std::fmod(point.x, 360);
    if (std::fabs(point.x) > 180) point.x -= std::copysign(360, point.x);
  } else if (!by_axes) {
    fail("a point in " + in_quotes(crs_name(point)) + " has no longitude and latitude");
  }
  return Value::point(point);
}

Value point_field(const Point& point, std::string_view key) {
  const std::string name = ascii_lowercase(key);
  const bool geographic = is_geographic(point);
  if (name == "x" || (geographic && name == "longitude")) return Value::floating(point.x);
  if (name == "y" || (geographic && name == "latitude")) return Value::floating(point.y);
  if (dimensions(point) == 3 && (name == "z" || (geographic && name == "height"))) {
    return Value::floating(point.z);
  }
  if (name == "crs") return Value::string(crs_name(point));
  if (name == "srid") return Value::integer(point.srid);
  fail("a point in " + in_quotes(crs_name(point)) + " has no field " + in_quotes(key));
}

std::string format_point(const Point& point) {
  std::string text = "point({x: " + format_float(point.x) + ", y: " + format_float(point.y);
  if (dimensions(point) == 3) text += ", z: " + format_float(point.z);
  return text + ", crs: '" + std::string(crs_name(point)) + "'})";
}

double distance(const Point& a, const Point& b) {
  if (is_geographic(a)) return geographic_distance(a, b);
  const double dx = a.x - b.x;
  const double dy = a.y - b.y;
  const double dz = a.z - b.z;
  return std::sqrt(dx * dx + dy * dy + dz * dz);
}

bool within_box(const Point& point, const Point& lower_left, const Point& upper_right) {
  const bool past_left = point.x >= lower_left.x;
  const bool before_right = point.x <= upper_right.x;
  const bool crosses_date_line = is_geographic(point) && lower_left.x > upper_right.x;
  return (crosses_date_line ? past_left || before_right : past_left && before_right) &&
         point.y >= lower_left.y && point.y <= upper_right.y && point.z >= lower_left.z &&
         point.z <= upper_right.z;
}

}  // namespace tendril
