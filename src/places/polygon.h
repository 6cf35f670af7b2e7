// Polygons with holes, in the plane or on the globe.
#pragma once

#include <span>

#include "value/point.h"

namespace tendril::places {

// Closed: the last point is the first again. Heights mean nothing.
using Ring = Array<Point>;

enum class Side : uint8_t { Outside, Inside, Border };

// Edges are straight in the coordinates. On the globe, an edge goes the shorter way round, and a
// ring that circles the axis encloses the nearer pole.
Side side_of(const Ring& ring, const Point& point);

// What lies inside an odd number of rings, or on one. So a ring within another is a hole.
class Polygon {
 public:
  // Takes a list of points, in which each return to a ring's first point ends that ring; a list of
  // such lists; or GeoJSON. The last ring of a list may be left open. Throws for anything else.
  explicit Polygon(const Value& value);

  std::span<const Ring> rings() const { return rings_; }
  bool is_geographic() const { return tendril::is_geographic(rings_[0][0]); }
  bool covers(const Point& point) const;

  // The corners of a box, as within_box() takes them, that holds all that the polygon covers.
  std::pair<Point, Point> bounds() const;

 private:
  void add_rings(ListView points);

  Array<Ring> rings_;
};

}  // namespace tendril::places
