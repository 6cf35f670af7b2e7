#include "planner/places.h"

#include <algorithm>

#include "planner/parts.h"

namespace tendril::plan {
namespace {

Seek seek_through(const IndexDefinition& index, Slot slot) {
  return {.via = Seek::Via::Place,
          .entity = index.target.entity,
          .slot = slot,
          .index = index.name,
          .place_key = index.target.keys[0]};
}

// Whether it turns a row into no more than one.
bool yields_one_row(const Operation& operation, Schema& schema) {
  const auto* seek = std::get_if<Seek>(&operation);
  if (seek == nullptr) {
    return std::holds_alternative<Project>(operation) ||
           std::holds_alternative<Filter>(operation) ||
           std::holds_alternative<LabelFilter>(operation);
  }
  const auto is_list = [](const Seek::Key& key) { return key.is_list; };
  const auto finds_one = [&](const IndexDefinition& index) {
    return index.name == seek->index && index.unique &&
           index.target.keys.size() == seek->keys.size();
  };
  const std::span<const IndexDefinition> indexes = schema.indexes();
  return std::none_of(seek->keys.begin(), seek->keys.end(), is_list) &&
         (seek->via == Seek::Via::Id || std::any_of(indexes.begin(), indexes.end(), finds_one));
}

bool reads_output_of(std::span<const Step> steps, const bound::Expr& expr) {
  const Slots reads = bound::free_slots(expr);
  return std::any_of(steps.begin(), steps.end(), [&](const Step& step) {
    const Slots made = outputs(step.operation);
    return std::find_first_of(made.begin(), made.end(), reads.begin(), reads.end()) != made.end();
  });
}

bool order_search(Operation& search, const bound::Expr& place, const ExprPtr& centre,
                  Schema& schema) {
  if (const auto* seek = std::get_if<Seek>(&search)) {  // a search by radius is in order already
    return seek->near && place.args[0]->is_variable(seek->slot) && seek->place_key == place.name &&
           bound::same(*seek->near, *centre);
  }
  const auto* scan = std::get_if<NodeScan>(&search);
  if (scan == nullptr || !place.args[0]->is_variable(scan->node)) return false;
  const SchemaTarget target{EntityKind::Node, {scan->label}, {place.name}};
  for (const IndexDefinition& index : schema.indexes()) {
    if (index.kind != IndexKind::Point || !index.online || index.target != target) continue;
    Seek seek = seek_through(index, scan->node);
    seek.near = centre;
    search = std::move(seek);
    return true;
  }
  return false;
}

}  // namespace

std::optional<Seek> place_seek(const IndexDefinition& index, const Restriction& restriction) {
  if (restriction.is_id || restriction.key != index.target.keys[0]) return std::nullopt;
  Seek seek = seek_through(index, restriction.entity);
  switch (restriction.kind) {
    case Restriction::Kind::Circle:
      seek.near = restriction.value->args[0];
      seek.radius = restriction.value->args[1];
      return seek;
    case Restriction::Kind::Box:
      seek.lower = restriction.value->args[0];
      seek.upper = restriction.value->args[1];
      return seek;
    case Restriction::Kind::Polygon: seek.polygon = restriction.value; return seek;
    default: return std::nullopt;
  }
}

bool order_by_distance(std::span<Step> steps, const bound::Expr& distance, Schema& schema) {
  if (!distance.calls("point.distance") || bound::is_volatile(distance)) return false;
  // The search must run once, or it would order only a part of the rows each time.
  const auto search = std::find_if(steps.begin() + 1, steps.end(), [&](const Step& step) {
    return !yields_one_row(step.operation, schema);
  });
  if (search == steps.end()) return false;
  for (const size_t side : {0, 1}) {
    const bound::Expr& place = *distance.args[side];
    const ExprPtr& centre = distance.args[1 - side];
    if (place.op == bound::Op::Property && !reads_output_of({search, steps.end()}, *centre) &&
        order_search(search->operation, place, centre, schema)) {
      return true;
    }
  }
  return false;
}

}  // namespace tendril::plan
