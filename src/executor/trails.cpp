#include "executor/trails.h"

#include "planner/statistics.h"
#include "value/interrupts.h"

namespace tendril::executor {

Mover::Mover(Context& context, const plan::Segment& segment, size_t index)
    : context_(context),
      move_(segment.moves[index]),
      from_(segment.nodes[index]),
      to_(segment.nodes[index + 1]),
      forward_(context.reader(), move_.edge.types, move_.edge.direction),
      backward_(context.reader(), move_.edge.types, plan::reversed(move_.edge.direction)) {}

void Mover::bind(NodeId from, const Hop& hop, NodeId to) {
  if (from_ != no_slot) context_.frame.set(from_, 0, Value::node(from));
  if (to_ != no_slot) context_.frame.set(to_, 0, Value::node(to));
  context_.frame.set(move_.edge.relationship, 0, Value::relationship(hop.id, hop.type));
}

bool Mover::allows(NodeId origin, const Hop& hop, bool backward) {
  bind(backward ? hop.neighbour : origin, hop, backward ? origin : hop.neighbour);
  return all_hold(move_.conditions, context_, 0);
}

void Mover::release() {
  forward_.release();
  backward_.release();
}

TrailWalker::TrailWalker(Context& context, const plan::Walk& walk)
    : context_(context), walk_(walk), segment_ends_(walk.segments.size()) {
  for (const plan::Segment& segment : walk.segments) {
    first_mover_.push_back(movers_.size());
    for (size_t i = 0; i < segment.moves.size(); ++i) movers_.emplace_back(context, segment, i);
  }
}

void TrailWalker::release() {
  for (Mover& mover : movers_) mover.release();
}

void TrailWalker::prepare() {
  trail_.clear();
  choices_.clear();
  used_.clear();
  for (const Slot slot : walk_.distinct_from) {
    const Value& used = context_.frame.at(slot, 0);
    for (const Value& part : used.is(Type::Path) ? used.as_path() : std::span(&used, 1)) {
      if (part.is(Type::Relationship)) used_.insert(part.relationship_id());
    }
  }
}

void TrailWalker::start(NodeId from, const Guide* guide) {
  shorten(0);
  hops_.clear();
  from_ = from;
  guide_ = guide;
  choices_.assign(1, {0, 0, 0, 0});
}

void TrailWalker::adopt(NodeId from, std::span<const Hop> hops) {
  from_ = from;
  trail_.assign(hops.begin(), hops.end());
  segment_ends_[0] = hops.size();
}

void TrailWalker::shorten(size_t depth) {
  for (; trail_.size() > depth; trail_.pop_back()) used_.erase(trail_.back().id);
}

bool TrailWalker::next() {
  while (!choices_.empty()) {
    check_interrupts();
    Choice& choice = choices_.back();
    shorten(choice.depth);
    switch (choice.stage) {
      case Choice::Stage::Leave:
        if (leave_segment(choice)) return true;
        break;
      case Choice::Stage::Expand: expand(choice); break;
      case Choice::Stage::Follow: follow(choice); break;
    }
  }
  return false;
}

// Ends the segment here if it may. Returns whether that ends the walk.
bool TrailWalker::leave_segment(Choice& choice) {
  choice.stage = Choice::Stage::Expand;
  if (choice.move != 0 || choice.repetitions < walk_.segments[choice.segment].repetition.min) {
    return false;
  }
  segment_ends_[choice.segment] = choice.depth;
  if (choice.segment + 1 == walk_.segments.size()) return true;
  choices_.push_back({choice.segment + 1, 0, 0, choice.depth});
  return false;
}

void TrailWalker::expand(Choice& choice) {
  if (choice.repetitions >= walk_.segments[choice.segment].repetition.max.value_or(INT64_MAX)) {
    return choices_.pop_back();
  }
  choice.stage = Choice::Stage::Follow;
  choice.first_hop = choice.next_hop = hops_.size();
  const NodeId node = node_at(choice.depth);
  movers_[first_mover_[choice.segment] + choice.move].for_each_hop({&node, 1}, false,
                                                                   [&](const Hop& hop) {
                                                                     hops_.push_back(hop);
                                                                     return true;
                                                                   });
}

void TrailWalker::follow(Choice& choice) {
  if (choice.next_hop == hops_.size()) {
    hops_.resize(choice.first_hop);
    return choices_.pop_back();
  }
  const Hop hop = hops_[choice.next_hop++];
  if (guide_ != nullptr && !(*guide_)(hop.neighbour, choice.depth + 1)) return;
  if (!used_.insert(hop.id)) return;
  trail_.push_back(hop);
  if (!meets_wider_conditions(choice)) return;
  const bool completes = choice.move + 1 == walk_.segments[choice.segment].moves.size();
  choices_.push_back({choice.segment, choice.repetitions + (completes ? 1 : 0),
                      completes ? 0 : choice.move + 1, choice.depth + 1});
}

bool TrailWalker::meets_wider_conditions(const Choice& choice) {
  const auto& conditions = walk_.segments[choice.segment].moves[choice.move].wider_conditions;
  if (conditions.empty()) return true;
  for (size_t move = 0; move <= choice.move; ++move) {
    const size_t depth = choice.depth - choice.move + move;
    movers_[first_mover_[choice.segment] + move].bind(node_at(depth), trail_[depth],
                                                      node_at(depth + 1));
  }
  return all_hold(conditions, context_, 0);
}

void TrailWalker::bind(bool with_paths) {
  Frame& frame = context_.frame;
  size_t first = 0;
  for (size_t i = 0; i < walk_.segments.size(); first = segment_ends_[i++]) {
    const plan::Segment& segment = walk_.segments[i];
    const size_t last = segment_ends_[i];
    frame.set(segment.end, 0, Value::node(node_at(last)));
    if (segment.path == no_slot) {
      frame.set(segment.moves[0].edge.relationship, 0,
                Value::relationship(trail_[first].id, trail_[first].type));
    } else if (with_paths) {
      ValueList elements;
      elements.reserve(2 * (last - first) + 1);
      elements.push_back(Value::node(node_at(first)));
      for (size_t depth = first; depth < last; ++depth) {
        elements.push_back(Value::relationship(trail_[depth].id, trail_[depth].type));
        elements.push_back(Value::node(trail_[depth].neighbour));
      }
      if (segment.reversed) std::reverse(elements.begin(), elements.end());
      frame.set(segment.path, 0, Value::path(std::move(elements)));
    }
  }
}

}  // namespace tendril::executor
