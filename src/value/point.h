// Points in Cartesian and WGS-84 coordinates, in two or three dimensions.
#pragma once

#include <string>

#include "value/value.h"

namespace tendril {

namespace srid {
inline constexpr int32_t cartesian = 7203;
inline constexpr int32_t cartesian_3d = 9157;
inline constexpr int32_t wgs84 = 4326;
inline constexpr int32_t wgs84_3d = 4979;
}  // namespace srid

// If so, x is the longitude, y the latitude and z the height.
inline bool is_geographic(const Point& point) {
  return point.srid == srid::wgs84 || point.srid == srid::wgs84_3d;
}
inline int dimensions(const Point& point) {
  return point.srid == srid::cartesian_3d || point.srid == srid::wgs84_3d ? 3 : 2;
}
// "cartesian", "cartesian-3d", "wgs-84" or "wgs-84-3d".
std::string_view crs_name(const Point& point);

// point({...}). Null if a value in the map is null.
Value make_point(MapView fields);
// point.x and the like. Throws for a field that this point lacks.
Value point_field(const Point& point, std::string_view key);
// point({x: 1.0, y: 2.0, crs: 'cartesian'})
std::string format_point(const Point& point);

// For points of one SRID; in metres if they are geographic.
double distance(const Point& a, const Point& b);
bool within_box(const Point& point, const Point& lower_left, const Point& upper_right);

}  // namespace tendril
