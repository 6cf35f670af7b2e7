// The functions of points.
#include <algorithm>

#include "functions/families.h"
#include "places/geojson.h"
#include "places/polygon.h"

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

Value point_within_polygon(Arguments arguments) {
  const Point& point = arguments[0].as_point();
  const places::Polygon polygon(arguments[1]);
  if (polygon.is_geographic() != is_geographic(point)) return {};
  return Value::boolean(polygon.covers(point));
}

Value point_from_geojson(Arguments arguments) {
  return places::from_geojson(arguments[0].as_map());
}
Value point_to_geojson(Arguments arguments) { return places::to_geojson(arguments[0]); }

}  // namespace

Family spatial_functions() {
  using enum Type;
  return {
      {"point", {types::map_like}, 1, Point, point, Function::reads_graph},
      {"point.distance", {Point, Point}, 2, Float, pure<point_distance>},
      {"point.withinBBox", {Point, Point, Point}, 3, Boolean, pure<point_within>},
      {"point.withinPolygon", {Point, {List, Map}}, 2, Boolean, pure<point_within_polygon>},
      {"point.fromGeoJSON", {Map}, 1, {Point, List}, pure<point_from_geojson>},
      {"point.toGeoJSON", {{Point, List}}, 1, Map, pure<point_to_geojson>},
  };
}

}  // namespace tendril::functions
