#include "planner/restriction.h"

#include <algorithm>

#include "value/interrupts.h"

namespace tendril::plan {
namespace {

using bound::Op;
using Kind = Restriction::Kind;

void add(Kind kind, const bound::Expr& subject, const ExprPtr& value,
         std::vector<Restriction>& out) {
  const bool is_id = subject.op != Op::Property;
  const bool is_wrapped = !is_id || subject.calls("id") || subject.calls("elementId");
  const bound::Expr& entity = is_wrapped ? *subject.args[0] : subject;
  if (entity.op != Op::Variable || (is_id && kind != Kind::Equal && kind != Kind::In)) return;
  if (value) {
    const Slots reads = bound::free_slots(*value);
    if (std::binary_search(reads.begin(), reads.end(), entity.slot) || bound::is_volatile(*value)) {
      return;
    }
  }
  out.push_back({kind, entity.slot, is_id, is_id ? "" : subject.name, value});
}

// `distance` is at most `radius`.
void add_circle(const bound::Expr& distance, const ExprPtr& radius, std::vector<Restriction>& out) {
  if (!distance.calls("point.distance")) return;
  for (const size_t side : {0, 1}) {
    add(Kind::Circle, *distance.args[side],
        bound::make(Op::List, {distance.args[1 - side], radius}, Type::List), out);
  }
}

// `n.k = 1 OR n.k = 2` is `n.k IN [1, 2]`.
void add_alternatives(const bound::Expr& disjunction, std::vector<Restriction>& out) {
  std::optional<Restriction> all;
  std::vector<ExprPtr> values;
  for (const ExprPtr& operand : disjunction.args) {
    const std::vector<Restriction> found = restrictions_of(operand);
    const auto match = std::find_if(found.begin(), found.end(), [&](const Restriction& other) {
      return other.kind == Kind::Equal &&
             (!all || (other.entity == all->entity && other.key == all->key));
    });
    if (match == found.end()) return;
    all = *match;
    values.push_back(match->value);
  }
  out.push_back({Kind::In, all->entity, all->is_id, all->key,
                 bound::make(Op::List, std::move(values), Type::List)});
}

}  // namespace

std::vector<Restriction> restrictions_of(const ExprPtr& condition) {
  check_depth();
  std::vector<Restriction> found;
  const std::vector<ExprPtr>& args = condition->args;
  const auto both_ways = [&](Kind left, Kind right) {
    add(left, *args[0], args[1], found);
    add(right, *args[1], args[0], found);
  };
  switch (condition->op) {
    case Op::Equal: both_ways(Kind::Equal, Kind::Equal); break;
    case Op::Less:
    case Op::LessEqual:
      both_ways(Kind::Upper, Kind::Lower);
      add_circle(*args[0], args[1], found);
      break;
    case Op::Greater:
    case Op::GreaterEqual:
      both_ways(Kind::Lower, Kind::Upper);
      add_circle(*args[1], args[0], found);
      break;
    case Op::In: add(Kind::In, *args[0], args[1], found); break;
    case Op::Or: add_alternatives(*condition, found); break;
    case Op::Binary:
      if (condition->name == "STARTS WITH") add(Kind::Prefix, *args[0], args[1], found);
      break;
    case Op::Call:
      if (condition->calls("point.withinPolygon")) add(Kind::Polygon, *args[0], args[1], found);
      if (condition->calls("point.withinBBox")) {
        add(Kind::Box, *args[0], bound::make(Op::List, {args[1], args[2]}, Type::List), found);
      }
      break;
    case Op::Not:
      if (args[0]->op == Op::IsNull) add(Kind::NotNull, *args[0]->args[0], nullptr, found);
      break;
    default: break;
  }
  return found;
}

}  // namespace tendril::plan
