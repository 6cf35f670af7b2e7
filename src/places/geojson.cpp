#include "places/geojson.h"

#include <algorithm>

#include "places/polygon.h"
#include "value/faults.h"
#include "value/interrupts.h"

namespace tendril::places {
namespace {

Error invalid_geojson(const std::string& detail) {
  return Error(faults::invalid_argument, "invalid GeoJSON").with_detail(detail);
}

ListView list_of_at_least(size_t count, const Value& value, const std::string& what) {
  if (value.is(Type::List) && value.as_list().size() >= count) return value.as_list();
  throw invalid_geojson(what + " must be a list of " + std::to_string(count) + " or more items.");
}

Value read_position(const Value& position, bool keeps_height) {
  check_interrupts();
  const ListView numbers = list_of_at_least(2, position, "A position");
  MapEntries fields;
  for (const char* name : {"longitude", "latitude", "height"}) {
    const size_t i = fields.size();
    if (i == (keeps_height ? numbers.size() : 2)) break;
    if (!numbers[i].is_number()) throw invalid_geojson("A position must hold only numbers.");
    fields.push_back({Value::string(name), numbers[i]});
  }
  return make_point(Value::map(std::move(fields)).as_map());
}

void read_rings(const Value& rings, ValueList& points) {
  for (const Value ring : list_of_at_least(1, rings, "A polygon")) {
    const size_t first = points.size();
    bool is_closed = false;
    for (const Value position : list_of_at_least(4, ring, "A ring")) {
      Value point = read_position(position, false);
      const bool is_first = points.size() > first &&
                            point.as_point().x == points[first].as_point().x &&
                            point.as_point().y == points[first].as_point().y;
      // In the list, only the end of a ring may return to its start.
      if (is_first && (is_closed || points.size() == first + 1)) continue;
      if (is_closed) points.push_back(points[first]);
      is_closed = is_first;
      points.push_back(std::move(point));
    }
    if (!is_closed) throw invalid_geojson("A ring must end where it begins.");
  }
}

Value position_of(const Point& point) {
  if (!is_geographic(point)) {
    throw Error(faults::invalid_argument, "GeoJSON cannot hold Cartesian points");
  }
  ValueList numbers{Value::floating(point.x), Value::floating(point.y)};
  if (dimensions(point) == 3) numbers.push_back(Value::floating(point.z));
  return Value::list(std::move(numbers));
}

Value geometry(std::string_view type, const Value& coordinates) {
  return Value::map(
      {{Value::string("type"), Value::string(type)}, {Value::string("coordinates"), coordinates}});
}

// Rings do not cross, so one vertex that is not on the other's border decides.
bool lies_within(const Ring& inner, const Ring& outer) {
  for (const Point& vertex : inner) {
    const Side side = side_of(outer, vertex);
    if (side != Side::Border) return side == Side::Inside;
  }
  return true;
}

// Whether the ring is one more hole of the shell that comes first in `part`, and no island.
bool is_hole_in(std::span<const Ring> part, const Ring& ring) {
  const auto holds = [&](const Ring& other) { return lies_within(ring, other); };
  return holds(part[0]) && std::none_of(part.begin() + 1, part.end(), holds);
}

Value rings_of(std::span<const Ring> part) {
  ValueList rings;
  for (const Ring& ring : part) {
    ValueList positions;
    for (const Point& vertex : ring) positions.push_back(position_of(vertex));
    rings.push_back(Value::list(std::move(positions)));
  }
  return Value::list(std::move(rings));
}

}  // namespace

Value from_geojson(MapView object) {
  const Value name = object.get("type");
  if (!name.is(Type::String)) throw invalid_geojson("An object must have a \"type\".");
  const std::string_view type = name.as_string();
  if (type == "Feature") {
    const Value inner = object.get("geometry");
    if (inner.is_null()) return {};
    if (!inner.is(Type::Map)) throw invalid_geojson("The geometry of a feature must be an object.");
    return from_geojson(inner.as_map());
  }
  const Value coordinates = object.get("coordinates");
  if (type == "Point") return read_position(coordinates, true);
  ValueList points;
  if (type == "Polygon") {
    read_rings(coordinates, points);
  } else if (type == "MultiPolygon") {
    for (const Value part : list_of_at_least(1, coordinates, "A MultiPolygon")) {
      read_rings(part, points);
    }
  } else {
    throw Error(faults::not_supported, "GeoJSON type " + in_quotes(type) + " is not supported")
        .with_hint("Use a Point, a Polygon, a MultiPolygon, or a Feature that has one.");
  }
  return Value::list(std::move(points));
}

Value to_geojson(const Value& shape) {
  if (shape.is(Type::Point)) return geometry("Point", position_of(shape.as_point()));
  const Polygon polygon(shape);
  ValueList parts;
  for (std::span<const Ring> rest = polygon.rings(); !rest.empty();) {
    size_t count = 1;
    while (count < rest.size() && is_hole_in(rest.first(count), rest[count])) ++count;
    parts.push_back(rings_of(rest.first(count)));
    rest = rest.subspan(count);
  }
  if (parts.size() == 1) return geometry("Polygon", parts[0]);
  return geometry("MultiPolygon", Value::list(std::move(parts)));
}

}  // namespace tendril::places
