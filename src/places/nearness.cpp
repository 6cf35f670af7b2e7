#include "places/nearness.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace tendril::places {
namespace {

constexpr double largest_key = 1e100;
constexpr double smallest_key = 1e-100;
constexpr double degree = std::numbers::pi / 180;

// Room for rounding. The haversine formula is least exact between antipodes and across the date
// line.
constexpr double relative_error = 1e-7;
constexpr double error_in_metres = 1e-6;

double metres_per_degree(double height) {
  return distance({srid::wgs84_3d, 0, 0, height}, {srid::wgs84_3d, 1, 0, height});
}

}  // namespace

double key_coordinate(double coordinate) {
  if (!(std::fabs(coordinate) >= smallest_key)) return 0;
  return std::clamp(coordinate, -largest_key, largest_key);
}

double planar_gap(double x, double y, const KeyBox& box) {
  return std::hypot(std::max({box.west - x, x - box.east, 0.0}),
                    std::max({box.south - y, y - box.north, 0.0}));
}

double spherical_gap(double x, double y, KeyBox box) {
  // Cartesian points in the same index stretch boxes beyond the globe.
  box = {std::clamp(box.west, -180.0, 180.0), std::clamp(box.south, -90.0, 90.0),
         std::clamp(box.east, -180.0, 180.0), std::clamp(box.north, -90.0, 90.0)};
  const auto turn_to = [&](double other) { return std::fabs(std::remainder(other - x, 360)); };
  const bool is_between = x >= box.west && x <= box.east;
  const double turn = is_between ? 0 : std::min(turn_to(box.west), turn_to(box.east));
  const auto gap_to = [&](double latitude) {
    return distance({srid::wgs84, 0, y, 0}, {srid::wgs84, turn, latitude, 0});
  };
  if (box.south == box.north) return gap_to(box.south);
  // Where the great circle of the nearest meridian passes the point.
  const double closest =
      std::atan2(std::sin(y * degree), std::cos(y * degree) * std::cos(turn * degree)) / degree;
  if (closest > box.south && closest < box.north) return gap_to(closest);
  return std::min(gap_to(box.south), gap_to(box.north));
}

double least_distance(const Point& centre, double gap) {
  gap *= 1 - relative_error;
  if (!is_geographic(centre)) return gap - 4 * smallest_key;
  gap = std::max(gap - error_in_metres, 0.0);
  if (dimensions(centre) == 2) return gap;
  // The other point's height is unknown. This is the minimum of the distance over all heights.
  const double degrees = gap / metres_per_degree(0);
  return degrees * metres_per_degree(centre.z) / std::hypot(1.0, degrees * degree / 2);
}

}  // namespace tendril::places
