// Shortest paths between two bound nodes.
//
// One shortest path under simple conditions is found by searching from both ends. Anything else is
// found by listing the trails of each length in turn, guided by each node's distance to the target,
// so that no trail is followed that cannot arrive in time.
#include "executor/operator.h"
#include "executor/trails.h"
#include "value/faults.h"

namespace tendril::executor {
namespace {

constexpr Fault same_ends{"ArgumentError", "ShortestPathCommonEndNodes", "22023"};

// Breadth-first search that goes on a level at a time.
class Search {
 public:
  void start(NodeId root) {
    visits_.clear();
    visits_.insert(static_cast<int64_t>(root), {});
    frontier_.assign(1, root);
    depth_ = 0;
  }

  // Stops early at a node that `other` has visited, and returns it.
  std::optional<NodeId> advance(std::span<Mover> movers, bool backward, Search* other = nullptr) {
    ++depth_;
    next_.clear();
    std::optional<NodeId> meeting;
    std::sort(frontier_.begin(), frontier_.end());
    for (Mover& mover : movers) {
      mover.for_each_hop(frontier_, backward, [&](const Hop& hop) {
        const Hop back{frontier_[hop.origin], hop.id, hop.type, depth_};
        if (!visits_.insert(static_cast<int64_t>(hop.neighbour), back).second) return true;
        next_.push_back(hop.neighbour);
        if (other != nullptr && other->find(hop.neighbour) != nullptr) meeting = hop.neighbour;
        return !meeting;
      });
    }
    frontier_.swap(next_);
    return meeting;
  }

  // The hop from the node towards the root, with the node's depth as its origin.
  const Hop* find(NodeId node) { return visits_.find(static_cast<int64_t>(node)); }
  size_t frontier_size() const { return frontier_.size(); }
  size_t depth() const { return depth_; }

 private:
  IdMap<Hop> visits_;
  Array<NodeId> frontier_;
  Array<NodeId> next_;
  uint32_t depth_ = 0;
};

class Shortest final : public RowExpander {
 public:
  Shortest(const plan::Shortest& search, const Wiring& wiring)
      : RowExpander(wiring),
        search_(search),
        walk_(search.walk),
        trails_(context_, walk_),
        guide_([this](NodeId node, size_t length) { return can_arrive(node, length); }) {
    double longest = 0;
    for (const plan::Segment& segment : walk_.segments) {
      const auto moves = static_cast<double>(segment.moves.size());
      longest += static_cast<double>(segment.repetition.max.value_or(INT32_MAX)) * moves;
      for (const plan::Segment::Move& move : segment.moves) {
        has_conditions_ = has_conditions_ || !move.conditions.empty();
      }
    }
    longest_ = static_cast<size_t>(std::min<double>(longest, INT32_MAX));
  }
  void release() override { trails_.release(); }

 private:
  void reset() override {
    RowExpander::reset();
    measured_ = std::nullopt;
  }

  void open() override {
    wanted_ = 0;
    const std::optional<NodeId> from = node_in(input(walk_.from));
    const std::optional<NodeId> to = node_in(input(walk_.to()));
    if (!from || !to) return;
    if (from == to && search_.needs_distinct_ends) {
      throw Error(same_ends, "a shortest path cannot start and end at the same node")
          .with_hint("Exclude such pairs, as with WHERE a <> b, or allow a length of 0.");
    }
    from_ = *from;
    to_ = *to;
    trails_.prepare();
    if (is_simple() && from_ != to_) return meet_in_the_middle();

    // Conditions may read the row, and so give other distances for each.
    if (measured_ != to_ || has_conditions_) distances_.start(to_);
    measured_ = to_;
    while (distances_.find(from_) == nullptr) {
      if (!measure_further()) return;
    }
    wanted_ = search_.count;
    begin_length(distances_.find(from_)->origin);
  }

  bool is_simple() const {
    const plan::Segment& segment = walk_.segments[0];
    return walk_.segments.size() == 1 && segment.moves.size() == 1 && segment.repetition.min <= 1 &&
           search_.count == 1 && !search_.counts_lengths && search_.conditions.empty();
  }

  void meet_in_the_middle() {
    measured_ = std::nullopt;
    forward_.start(from_);
    distances_.start(to_);
    std::optional<NodeId> meeting;
    while (!meeting) {
      const bool backward = distances_.frontier_size() < forward_.frontier_size();
      Search& side = backward ? distances_ : forward_;
      if (side.frontier_size() == 0 || forward_.depth() + distances_.depth() >= longest_) return;
      meeting = side.advance(trails_.movers(), backward, backward ? &forward_ : &distances_);
    }
    Array<Hop> path;
    for (NodeId node = *meeting; node != from_;) {
      path.push_back(*forward_.find(node));
      std::swap(node, path.back().neighbour);
    }
    std::reverse(path.begin(), path.end());
    for (NodeId node = *meeting; node != to_; node = path.back().neighbour) {
      path.push_back(*distances_.find(node));
    }
    trails_.adopt(from_, path);
    add_if_allowed();
  }

  bool measure_further() {
    if (distances_.frontier_size() == 0 || distances_.depth() >= longest_) return false;
    distances_.advance(trails_.movers(), true);
    return true;
  }

  void begin_length(size_t length) {
    length_ = length;
    found_at_length_ = false;
    may_be_longer_ = false;
    while (distances_.depth() + 1 < length && measure_further()) {
    }
    trails_.start(from_, &guide_);
  }

  // The distances allow any move at any time, so they are never too long.
  bool can_arrive(NodeId node, size_t length) {
    const Hop* visit = distances_.find(node);
    if (visit != nullptr && length + visit->origin <= length_) return true;
    may_be_longer_ = may_be_longer_ || visit != nullptr || distances_.frontier_size() > 0;
    return false;
  }

  bool add_if_allowed() {
    trails_.bind(true);
    for (const plan::Assignment& item : search_.derived) {
      frame_.set(item.slot, 0, evaluate(*item.value, context_, 0));
    }
    const bool allowed = all_hold(search_.conditions, context_, 0);
    if (allowed) add_row_from_frame();
    return allowed;
  }

  bool fill(size_t room) override {
    while (wanted_ > 0 && room > 0) {
      if (!trails_.next()) {
        if (found_at_length_ && search_.counts_lengths) --wanted_;
        if (wanted_ == 0 || !may_be_longer_ || length_ >= longest_) return false;
        begin_length(length_ + 1);
      } else if (trails_.length() == length_ && trails_.node_at(length_) == to_ &&
                 add_if_allowed()) {
        found_at_length_ = true;
        if (!search_.counts_lengths) --wanted_;
        --room;
      }
    }
    return wanted_ > 0;
  }

  const plan::Shortest& search_;
  const plan::Walk& walk_;
  TrailWalker trails_;
  TrailWalker::Guide guide_;
  size_t longest_ = 0;
  bool has_conditions_ = false;

  Search forward_;
  Search distances_;
  std::optional<NodeId> measured_;  // the target that `distances_` may be continued for
  NodeId from_{};
  NodeId to_{};
  int64_t wanted_ = 0;
  size_t length_ = 0;
  bool found_at_length_ = false;
  bool may_be_longer_ = false;
};

}  // namespace

OperatorPtr make_operator(const plan::Shortest& search, const Wiring& wiring) {
  return std::make_unique<Shortest>(search, wiring);
}

}  // namespace tendril::executor
