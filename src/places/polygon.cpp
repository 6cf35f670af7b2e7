#include "places/polygon.h"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "places/geojson.h"
#include "value/faults.h"
#include "value/interrupts.h"

namespace tendril::places {
namespace {

constexpr double half_turn = 180;
constexpr double full_turn = 360;
constexpr double pole = 90;

// An edge, from west to east.
struct Edge {
  Point west;
  Point east;
  bool crosses_date_line;

  double width() const { return east.x - west.x + (crosses_date_line ? full_turn : 0); }

  // Leaving out the eastern end makes a meridian through a vertex meet one of its edges only.
  bool spans(double x) const {
    return crosses_date_line ? x >= west.x || x < east.x : x >= west.x && x < east.x;
  }

  // For a point at or between the ends' x: positive if it is north of the edge, zero if on it.
  long double height_of(double x, double y) const {
    if (y < std::min(west.y, east.y)) return -1;
    if (y > std::max(west.y, east.y)) return 1;
    const double along = x - west.x + (x < west.x ? full_turn : 0);
    return static_cast<long double>(width()) * (y - west.y) -
           static_cast<long double>(east.y - west.y) * along;
  }

  bool touches(double x, double y) const {
    return (spans(x) || x == east.x) && height_of(x, y) == 0;
  }
};

// The edge after vertex i.
Edge edge_of(const Ring& ring, size_t i) {
  check_interrupts();
  const Point& a = ring[i];
  const Point& b = ring[i + 1];
  const double step = std::fabs(b.x - a.x);
  bool crosses = is_geographic(a) && step > half_turn;
  // From -180 to 180 is all the way round where the ring runs along the date line, as a band does.
  if (crosses && step == full_turn) {
    const size_t edges = ring.size() - 1;
    crosses = ring[(i + edges - 1) % edges].x != a.x && ring[(i + 2) % edges].x != b.x;
  }
  return (a.x < b.x) != crosses ? Edge{a, b, crosses} : Edge{b, a, crosses};
}

// The latitude of the pole that the ring encloses by circling it, or 0.
double circled_pole(const Ring& ring) {
  bool circles = false;
  double lean = 0;
  for (size_t i = 0; i + 1 < ring.size(); ++i) {
    const Edge edge = edge_of(ring, i);
    circles = circles != edge.crosses_date_line;
    lean += edge.width() * (edge.west.y + edge.east.y);
  }
  return !circles ? 0 : lean >= 0 ? pole : -pole;
}

bool is_at_pole(const Point& point) { return is_geographic(point) && std::fabs(point.y) == pole; }

[[noreturn]] void fail_polygon(const std::string& message) {
  throw Error(faults::invalid_argument, message);
}

// Of the rings of a geographic polygon that reaches no pole: its western and eastern limits.
std::pair<double, double> longitudes_of(std::span<const Ring> rings, double least, double most) {
  bool reaches_date_line = least == -half_turn || most == half_turn;
  bool crosses_greenwich = false;
  std::pair limits{half_turn, -half_turn};
  for (const Ring& ring : rings) {
    for (size_t i = 0; i + 1 < ring.size(); ++i) {
      const Edge edge = edge_of(ring, i);
      reaches_date_line = reaches_date_line || edge.crosses_date_line;
      crosses_greenwich = crosses_greenwich || (edge.west.x < 0 && edge.east.x >= 0);
      if (ring[i].x >= 0) limits.first = std::min(limits.first, ring[i].x);
      if (ring[i].x < 0) limits.second = std::max(limits.second, ring[i].x);
    }
  }
  if (!reaches_date_line) return {least, most};
  return crosses_greenwich ? std::pair(-half_turn, half_turn) : limits;
}

}  // namespace

// Counts the edges between the point and the north.
Side side_of(const Ring& ring, const Point& point) {
  const bool on_date_line = is_geographic(point) && std::fabs(point.x) == half_turn;
  const double x = on_date_line ? -half_turn : point.x;
  bool inside = is_geographic(point) && circled_pole(ring) > 0;
  for (size_t i = 0; i + 1 < ring.size(); ++i) {
    const Edge edge = edge_of(ring, i);
    if (edge.touches(x, point.y) || (on_date_line && edge.touches(half_turn, point.y)) ||
        (is_at_pole(point) && ring[i].y == point.y)) {
      return Side::Border;
    }
    if (edge.spans(x) && edge.height_of(x, point.y) < 0) inside = !inside;
  }
  return inside ? Side::Inside : Side::Outside;
}

Polygon::Polygon(const Value& value) {
  const Value shape = value.is(Type::Map) ? from_geojson(value.as_map()) : value;
  if (!shape.is(Type::List) || shape.as_list().empty()) fail_polygon("a polygon needs a ring");
  if (!shape.as_list()[0].is(Type::List)) {
    add_rings(shape.as_list());
    return;
  }
  for (const Value ring : shape.as_list()) {
    if (!ring.is(Type::List) || ring.as_list().empty()) {
      fail_polygon("a ring of a polygon must be a list of points");
    }
    add_rings(ring.as_list());
  }
}

void Polygon::add_rings(ListView points) {
  Ring ring;
  const auto close = [&] {
    if (ring.size() < 3) fail_polygon("a ring of a polygon needs at least three points");
    ring.push_back(ring.front());
    rings_.push_back(std::exchange(ring, {}));
  };
  const auto is_same = [](const Point& a, const Point& b) { return a.x == b.x && a.y == b.y; };
  for (const Value item : points) {
    check_interrupts();
    if (!item.is(Type::Point)) {
      throw Error(faults::argument_type,
                  "a polygon must hold only points, not " + std::string(type_name(item.type())));
    }
    const Point& point = item.as_point();
    const Point& first = !rings_.empty() ? rings_[0][0] : !ring.empty() ? ring[0] : point;
    if (tendril::is_geographic(point) != tendril::is_geographic(first)) {
      fail_polygon("a polygon cannot hold both Cartesian and geographic points");
    }
    if (ring.size() > 1 && is_same(point, ring.front())) {
      close();
    } else if (ring.empty() || !is_same(point, ring.back())) {
      ring.push_back(point);
    }
  }
  if (!ring.empty()) close();
}

bool Polygon::covers(const Point& point) const {
  bool inside = false;
  for (const Ring& ring : rings_) {
    const Side side = side_of(ring, point);
    if (side == Side::Border) return true;
    inside = inside != (side == Side::Inside);
  }
  return inside;
}

std::pair<Point, Point> Polygon::bounds() const {
  Point lower = rings_[0][0];
  Point upper = lower;
  const auto include = [&](double x, double y) {
    lower = {lower.srid, std::min(lower.x, x), std::min(lower.y, y), 0};
    upper = {upper.srid, std::max(upper.x, x), std::max(upper.y, y), 0};
  };
  for (const Ring& ring : rings_) {
    for (const Point& vertex : ring) include(vertex.x, vertex.y);
    if (const double latitude = circled_pole(ring); latitude != 0) include(0, latitude);
  }
  if (is_at_pole(lower) || is_at_pole(upper)) {
    lower.x = -half_turn;
    upper.x = half_turn;
  } else if (is_geographic()) {
    std::tie(lower.x, upper.x) = longitudes_of(rings_, lower.x, upper.x);
  }
  return {lower, upper};
}

}  // namespace tendril::places
