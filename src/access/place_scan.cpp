// Turns boxes and distances into GiST scans. The operator class is PostgreSQL's for points, but
// for its distance function, which also knows the globe.
#include "access/place_scan.h"

#include <algorithm>
#include <cmath>

#include "places/nearness.h"
#include "value/interrupts.h"

extern "C" {
#include <access/gist.h>
#include <access/relscan.h>
#include <catalog/pg_type.h>
#include <utils/fmgroids.h>
#include <utils/geo_decls.h>
}

namespace tendril::access {
namespace {

using ServerPoint = ::Point;

constexpr StrategyNumber within_box_strategy = 28;
constexpr StrategyNumber planar_strategy = RTKNNSearchStrategyNumber;
// It has no operator, so only the scans here ask for it.
constexpr StrategyNumber spherical_strategy = planar_strategy + 1;

ServerPoint key_of(const Point& point) {
  return {places::key_coordinate(point.x), places::key_coordinate(point.y)};
}

template <class T>
Datum copy_of(const T& geometry) {
  auto* copy = static_cast<T*>(pg::call([] { return palloc(sizeof(T)); }));
  *copy = geometry;
  return PointerGetDatum(copy);
}

ScanKeyData gist_key(int flags, StrategyNumber strategy, Oid type, Oid function, Datum argument) {
  ScanKeyData key{};
  pg::call([&] {
    ScanKeyEntryInitialize(&key, flags, 1, strategy, type, InvalidOid, function, argument);
  });
  return key;
}

}  // namespace

NullableDatum point_key(const Value& property) {
  if (!property.is(Type::Point)) return {0, true};
  return {copy_of(key_of(property.as_point())), false};
}

bool PlaceScan::seek(const KeyRange& range) {
  next_box_.reset();
  centre_.reset();
  waiting_.clear();
  if (range.near != nullptr) {
    centre_ = range.near->as_point();
    radius_ = range.radius;
    seek_nearest();
    return false;
  }
  Point lower = range.lower->as_point();
  Point upper = range.upper->as_point();
  if (is_geographic(lower) && lower.x > upper.x) {
    // The two parts must not share a key, or its rows would come twice.
    if (key_of(lower).x > key_of(upper).x) {
      next_box_ = {{lower.srid, -180, lower.y, 0}, upper};
    } else {
      lower.x = -180;
    }
    upper.x = 180;
  }
  seek_box(lower, upper);
  return false;
}

void PlaceScan::seek_box(const Point& lower, const Point& upper) {
  key_memory_.reset();
  const Scratch::Use use(key_memory_);
  ScanKeyData key =
      gist_key(0, within_box_strategy, BOXOID, F_ON_PB, copy_of(BOX{key_of(upper), key_of(lower)}));
  restart({&key, 1}, {}, false);
}

void PlaceScan::seek_nearest() {
  key_memory_.reset();
  const Scratch::Use use(key_memory_);
  const StrategyNumber strategy = is_geographic(*centre_) ? spherical_strategy : planar_strategy;
  ScanKeyData order =
      gist_key(SK_ORDER_BY, strategy, POINTOID, F_POINT_DISTANCE, copy_of(key_of(*centre_)));
  restart({}, {&order, 1}, false);
  bound_ = 0;
}

std::optional<int64_t> PlaceScan::next_in_box() {
  if (const auto id = fetch(ForwardScanDirection)) return id;
  if (!next_box_) return std::nullopt;
  const auto [lower, upper] = *std::exchange(next_box_, std::nullopt);
  seek_box(lower, upper);
  return fetch(ForwardScanDirection);
}

void PlaceScan::read_neighbour() {
  const std::optional<int64_t> id = fetch(ForwardScanDirection);
  bound_.reset();
  if (!id) return;
  if (!scan_->xs_orderbynulls[0]) {
    bound_ = places::least_distance(*centre_, DatumGetFloat8(scan_->xs_orderbyvals[0]));
  }
  const bool is_limited = std::isfinite(radius_);
  if (is_limited && (!bound_ || *bound_ > radius_)) {
    bound_.reset();
    return stop();
  }
  const Value place = row().property(definition_.target.keys[0]);
  Neighbour neighbour{true, 0, *id};
  if (place.is(Type::Point) && place.as_point().srid == centre_->srid) {
    const double away = distance(place.as_point(), *centre_);
    if (!std::isnan(away)) neighbour = {false, away, *id};
  }
  if (is_limited && (neighbour.is_elsewhere || neighbour.distance > radius_)) return;
  waiting_.push_back(neighbour);
  std::ranges::push_heap(waiting_, std::greater());
}

std::optional<int64_t> PlaceScan::next_nearest() {
  const auto is_due = [&](const Neighbour& first) {
    return !bound_ || (!first.is_elsewhere && first.distance <= *bound_);
  };
  while (waiting_.empty() || !is_due(waiting_.front())) {
    check_interrupts();
    if (!has_more() && waiting_.empty()) return std::nullopt;
    read_neighbour();
  }
  std::ranges::pop_heap(waiting_, std::greater());
  const int64_t id = waiting_.back().id;
  waiting_.pop_back();
  return id;
}

IdSet verify_point_index(Tables& tables, const DeclaredIndex& index,
                         const storage::Report& report) {
  const SchemaTarget& target = index.definition.target;
  const auto place_of = [&](int64_t id) {
    Value value;
    tables.reader().fetch(target.entity, {&id, 1}, target.keys, std::array{&value});
    return value;
  };
  const auto complain = [&](const std::string& what, int64_t id) {
    report("index " + in_quotes(index.definition.name) + " has " + what + " for " +
           entity_word(target.entity) + " " + std::to_string(id));
  };

  PlaceScan all(tables, index);
  PlaceScan here(tables, index);
  const Value origin = Value::point({srid::cartesian, 0, 0, 0});
  all.seek({.near = &origin});
  IdSet listed;
  IdSet found;
  for (int64_t id = 0; all.next({&id, 1}) > 0;) {
    if (!listed.insert(id)) complain("more than one entry", id);
    const Value place = place_of(id);
    if (!place.is(Type::Point)) found.insert(id);
    if (found.contains(id)) continue;
    const ServerPoint key = key_of(place.as_point());
    here.seek({.lower = &place, .upper = &place});
    for (int64_t other = 0; here.next({&other, 1}) > 0;) {
      const Value its = place_of(other);
      if (its.is(Type::Point) && key_of(its.as_point()).x == key.x &&
          key_of(its.as_point()).y == key.y) {
        found.insert(other);
      } else {
        complain("a wrong entry", other);
      }
    }
  }
  here.close();
  all.close();
  return found;
}

TENDRIL_FUNCTION(tendril_place_distance) {
  const auto* entry = reinterpret_cast<const GISTENTRY*>(PG_GETARG_POINTER(0));
  const auto* from = reinterpret_cast<const ServerPoint*>(PG_GETARG_POINTER(1));
  const BOX* key = DatumGetBoxP(entry->key);
  const places::KeyBox box{key->low.x, key->low.y, key->high.x, key->high.y};
  PG_RETURN_FLOAT8(PG_GETARG_UINT16(2) == spherical_strategy
                       ? places::spherical_gap(from->x, from->y, box)
                       : places::planar_gap(from->x, from->y, box));
}

}  // namespace tendril::access
