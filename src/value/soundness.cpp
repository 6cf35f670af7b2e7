#include "value/soundness.h"

#include <algorithm>
#include <cmath>

#include "value/calendar.h"
#include "value/point.h"

namespace tendril {
namespace {

using namespace calendar;  // NOLINT(google-build-using-namespace): the limits

bool is_fraction(int64_t nanos) { return nanos >= 0 && nanos < nanos_per_second; }
bool is_time_of_day(int64_t nanos) { return nanos >= 0 && nanos < nanos_per_day; }
bool is_offset(int32_t offset) { return offset >= -max_offset && offset <= max_offset; }

// Whether this installation knows the zone is left open: stored data must stay readable.
bool is_zone_name(std::string_view name) {
  constexpr size_t longest = 64;
  return name.size() <= longest && std::all_of(name.begin(), name.end(), [](char c) {
           return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9') ||
                  c == '/' || c == '_' || c == '+' || c == '-';
         });
}

bool is_sound(const DateTime& zoned) {
  return is_offset(zoned.offset) && zoned.seconds >= min_second - zoned.offset &&
         zoned.seconds <= max_second - zoned.offset && is_fraction(zoned.nanos) &&
         is_zone_name(zoned.zone);
}

bool is_sound(const Point& point) {
  if (!std::isfinite(point.x) || !std::isfinite(point.y) || !std::isfinite(point.z)) return false;
  if (is_geographic(point)) return std::fabs(point.x) <= 180 && std::fabs(point.y) <= 90;
  return point.srid == srid::cartesian || point.srid == srid::cartesian_3d;
}

bool is_sound(const NodeData& node) {
  if (!node.labels.is(Type::List) || !node.properties.is(Type::Map)) return false;
  for (const Value& label : node.labels.as_list()) {
    if (!label.is(Type::String)) return false;
  }
  return true;
}

bool is_sound(const RelationshipData& relationship) {
  return relationship.type.is(Type::String) && relationship.properties.is(Type::Map);
}

bool joins(const RelationshipData& relationship, NodeId a, NodeId b) {
  return (relationship.source == a && relationship.target == b) ||
         (relationship.source == b && relationship.target == a);
}

bool is_sound(std::span<const Value> path) {
  if (path.size() % 2 == 0) return false;
  for (size_t i = 0; i < path.size(); ++i) {
    if (!path[i].is(i % 2 == 0 ? Type::Node : Type::Relationship)) return false;
  }
  for (size_t i = 1; i < path.size(); i += 2) {
    const RelationshipData* data = path[i].relationship_data();
    if (data != nullptr && !joins(*data, path[i - 1].node_id(), path[i + 1].node_id()))
      return false;
  }
  return true;
}

bool is_sound_temporal(const Value& value) {
  switch (value.type()) {
    case Type::Date: return value.as_date().days >= min_day && value.as_date().days <= max_day;
    case Type::LocalTime: return is_time_of_day(value.as_local_time().nanos);
    case Type::Time:
      return is_time_of_day(value.as_time().nanos) && is_offset(value.as_time().offset);
    case Type::LocalDateTime: {
      const LocalDateTime local = value.as_local_date_time();
      return local.seconds >= min_second && local.seconds <= max_second && is_fraction(local.nanos);
    }
    case Type::DateTime: return is_sound(value.as_date_time());
    case Type::Duration: return is_fraction(value.as_duration().nanos);
    default: return true;
  }
}

}  // namespace

const char* find_flaw(const Value& value) {
  switch (value.type()) {
    case Type::Node:
      return value.node_data() == nullptr || is_sound(*value.node_data())
                 ? nullptr
                 : "A node needs a list of labels and a map of properties.";
    case Type::Relationship:
      return value.relationship_data() == nullptr || is_sound(*value.relationship_data())
                 ? nullptr
                 : "A relationship needs a type and a map of properties.";
    case Type::Path:
      return is_sound(value.as_path()) ? nullptr
                                       : "A path needs a relationship that joins each two nodes.";
    case Type::Point: return is_sound(value.as_point()) ? nullptr : "A point is out of range.";
    default: return is_sound_temporal(value) ? nullptr : "A temporal value is out of range.";
  }
}

}  // namespace tendril
