// The functions of points.
#include <algorithm>

#include "functions/families.h"
#include "value/point.h"

namespace tendril::functions {
namespace {

Value point(Arguments arguments, CallContext& context) {
  return make_point(as_map(arguments[0], context).as_map());
}

bool in_one_system(Arguments points) {
  return std::all_of(points.begin(), points.end(), [&](const Value& other) {
    return other.as_point().srid == points[0].as_point().srid;
  });
}

Value point_distance(Arguments points) {
  if (!in_one_system(points)) return {};
  return Value::floating(distance(points[0].as_point(), points[1].as_point()));
}

Value point_within(Arguments points) {
  if (!in_one_system(points)) return {};
  return Value::boolean(
      within_box(points[0].as_point(), points[1].as_point(), points[2].as_point()));
}

}  // namespace

Family spatial_functions() {
  using enum Type;
  return {
      {"point", {types::map_like}, 1, Point, point, Function::reads_graph},
      {"point.distance", {Point, Point}, 2, Float, pure<point_distance>},
      {"point.withinBBox", {Point, Point, Point}, 3, Boolean, pure<point_within>},
  };
}

}  // namespace tendril::functions
