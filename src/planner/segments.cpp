#include "planner/segments.h"

#include <algorithm>

#include "planner/statistics.h"

namespace tendril::plan {
namespace {

using bound::Op;

bool contains(const Slots& sorted, Slot slot) {
  return std::binary_search(sorted.begin(), sorted.end(), slot);
}

// Gives the condition to the first move by which all that it reads is known.
void place(Segment& segment, const ExprPtr& condition) {
  const Slots reads = bound::free_slots(*condition);
  size_t first = segment.moves.size();
  size_t last = 0;
  for (size_t i = 0; i < segment.moves.size(); ++i) {
    if (contains(reads, segment.nodes[i])) first = std::min(first, i);
    if (contains(reads, segment.moves[i].edge.relationship)) first = std::min(first, last = i);
    if (contains(reads, segment.nodes[i + 1])) last = i;
  }
  Segment::Move& move = segment.moves[last];
  (first < last ? move.wider_conditions : move.conditions).push_back(condition);
}

// What `list` holds of a path that is one link, if it is all its nodes or all its relationships.
std::optional<Type> members_of(const bound::Expr& list, const bound::Selection& selection) {
  const bool is_call = list.calls("nodes") || list.calls("relationships");
  const bound::Expr& source = is_call ? *list.args[0] : list;
  for (const Assignment& item : selection.derived) {
    if (!source.is_variable(item.slot)) continue;
    if (is_call && item.value->op == Op::Path) {
      return list.calls("nodes") ? Type::Node : Type::Relationship;
    }
    if (!is_call && item.value->element == Type::Relationship) return Type::Relationship;
  }
  return std::nullopt;
}

// Turns all(x IN relationships(p) WHERE ...) and its kin into conditions on each step, which the
// search can prune by. Returns whether the condition need not be checked again.
bool push_into_link(const bound::Expr& condition, bound::Selection& selection, const Slots& inner,
                    const std::vector<bound::Variable>& variables) {
  bound::Link& link = selection.links[0];
  if ((condition.op != Op::All && condition.op != Op::None) || selection.links.size() != 1 ||
      !link.repetition || link.edges.size() != 1) {
    return false;
  }
  const std::optional<Type> members = members_of(*condition.args[0], selection);
  const Slots reads = bound::free_slots(*condition.args[1]);
  if (!members ||
      std::any_of(inner.begin(), inner.end(), [&](Slot slot) { return contains(reads, slot); })) {
    return false;
  }
  for (const Slot slot : members == Type::Node ? link.nodes : Slots{link.edges[0].relationship}) {
    const ExprPtr test = bound::rewrite(condition.args[1], [&](const ExprPtr& part) {
      return part->is_variable(condition.locals[0]) ? bound::make_variable(slot, variables)
                                                    : nullptr;
    });
    link.conditions.push_back(condition.op == Op::All ? test : bound::make(Op::Not, {test}));
  }
  return members == Type::Relationship || link.repetition->min > 0;
}

// Moves a condition on one fixed link or on one inner node to that link.
bool push_into_fixed_link(const ExprPtr& condition, bound::Selection& selection, Slots inner) {
  const Slots reads = bound::free_slots(*condition);
  std::erase_if(inner, [&](Slot slot) { return !contains(reads, slot); });
  for (bound::Link& link : selection.links) {
    if (!link.repetition && std::all_of(inner.begin(), inner.end(), [&](Slot slot) {
          return slot == link.slot || slot == link.nodes[0] || slot == link.nodes[1];
        })) {
      link.conditions.push_back(condition);
      return true;
    }
  }
  return false;
}

}  // namespace

Segment make_segment(const bound::Link& link, bool backward) {
  Segment segment{.nodes = link.nodes,
                  .repetition = link.repetition.value_or(bound::Repetition{1, 1}),
                  .path = link.repetition ? link.slot : no_slot,
                  .end = backward ? link.from : link.to,
                  .reversed = backward};
  for (const Edge& edge : link.edges) segment.moves.push_back({edge, {}, {}});
  if (backward) {
    std::reverse(segment.nodes.begin(), segment.nodes.end());
    std::reverse(segment.moves.begin(), segment.moves.end());
    for (Segment::Move& move : segment.moves) move.edge.direction = reversed(move.edge.direction);
  }
  for (const ExprPtr& condition : link.conditions) place(segment, condition);
  return segment;
}

Shortest make_shortest(bound::Selection selection, bool backward,
                       const std::vector<bound::Variable>& variables) {
  std::vector<bound::Link>& links = selection.links;
  Slots inner;
  for (bound::Link& link : links) {
    const bool is_last = &link == &links.back();
    inner.push_back(link.slot);
    if (!is_last) inner.push_back(link.to);
    // The two outer ends are bound already, and the walk must not set them.
    if (!link.repetition) {
      link.nodes = {&link == &links.front() ? no_slot : link.from, is_last ? no_slot : link.to};
    }
  }
  for (const Assignment& item : selection.derived) inner.push_back(item.slot);

  Shortest search{.count = selection.count,
                  .counts_lengths = selection.counts_lengths,
                  .needs_distinct_ends = selection.needs_distinct_ends,
                  .derived = selection.derived};
  for (const ExprPtr& condition : selection.conditions) {
    if (!push_into_link(*condition, selection, inner, variables) &&
        !push_into_fixed_link(condition, selection, inner)) {
      search.conditions.push_back(condition);
    }
  }
  search.walk.from = backward ? links.back().to : links.front().from;
  search.walk.end_is_bound = true;
  for (const bound::Link& link : links)
    search.walk.segments.push_back(make_segment(link, backward));
  if (backward) std::reverse(search.walk.segments.begin(), search.walk.segments.end());
  return search;
}

}  // namespace tendril::plan
