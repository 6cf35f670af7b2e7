// Variable-length patterns: every trail, or just the nodes that trails end at.
#include "executor/id_sort.h"
#include "executor/operator.h"
#include "executor/trails.h"

namespace tendril::executor {
namespace {

class Walker : public RowExpander {
 public:
  Walker(const plan::Walk& walk, const Wiring& wiring)
      : RowExpander(wiring), walk_(walk), trails_(context_, walk) {}
  void release() override { trails_.release(); }

 protected:
  // Returns where the row's walk starts, unless an end is null.
  std::optional<NodeId> prepare() {
    trails_.prepare();
    target_ = walk_.end_is_bound ? node_in(input(walk_.to())) : std::nullopt;
    return walk_.end_is_bound && !target_ ? std::nullopt : node_in(input(walk_.from));
  }

  const plan::Walk& walk_;
  TrailWalker trails_;
  std::optional<NodeId> target_;
};

class AllTrails final : public Walker {
 public:
  using Walker::Walker;

 private:
  void open() override {
    if (const std::optional<NodeId> from = prepare()) trails_.start(*from);
  }

  bool fill(size_t room) override {
    const bool with_path = made_.has(walk_.segments[0].path);
    while (room > 0) {
      if (!trails_.next()) return false;
      if (target_ && trails_.node_at(trails_.length()) != *target_) continue;
      trails_.bind(with_path);
      add_row_from_frame();
      --room;
    }
    return true;
  }
};

// Breadth-first search. A shortest path is a trail, so each node that it visits is an end. The
// start itself is one only if it lies on a short enough cycle.
class Reachable final : public Walker {
 public:
  using Walker::Walker;

 private:
  // Without a direction, going back by the same relationship makes no cycle. Two branches of the
  // search tree must meet.
  struct Branch {
    RelationshipId first;
    int64_t depth;
  };

  void open() override {
    frontier_.clear();
    ends_.clear();
    emitted_ = 0;
    depth_ = 0;
    const std::optional<NodeId> from = prepare();
    if (!from) return;
    const plan::Segment& segment = walk_.segments[0];
    from_ = *from;
    longest_ = segment.repetition.max.value_or(INT64_MAX);
    start_is_end_ = false;
    is_directed_ = segment.moves[0].edge.direction != Direction::Both;
    visited_.clear();
    branches_.clear();
    visited_.insert(from_);
    frontier_.push_back(from_);
    if (segment.repetition.min == 0) reach_start();
  }

  bool fill(size_t room) override {
    if (emitted_ == ends_.size()) {
      if (frontier_.empty() || depth_ >= longest_) return false;
      search_level();
    }
    for (; emitted_ < ends_.size() && room > 0; --room) {
      const NodeId end = ends_[emitted_++];
      if (target_ && end != *target_) continue;
      add_row(Value::node(end));
      if (target_) return false;
    }
    return true;
  }

  void search_level() {
    ends_.clear();
    emitted_ = 0;
    next_.clear();
    trails_.movers()[0].for_each_hop(frontier_, false, [&](const Hop& hop) {
      if (!walk_.distinct_from.empty() && trails_.is_used(hop.id)) return true;
      const bool is_new = visited_.insert(hop.neighbour);
      if (is_new) next_.push_back(hop.neighbour);
      if (!start_is_end_ && closes_cycle(hop, is_new)) reach_start();
      return true;
    });
    ++depth_;
    sort_by_id(next_, frontier_, [](NodeId node) { return static_cast<int64_t>(node); });
    frontier_.swap(next_);
    ends_.insert(ends_.end(), frontier_.begin(), frontier_.end());
  }

  bool closes_cycle(const Hop& hop, bool is_new) {
    if (is_directed_) return hop.neighbour == from_;
    const RelationshipId first =
        depth_ == 0 ? hop.id : branches_.find(static_cast<int64_t>(frontier_[hop.origin]))->first;
    if (hop.neighbour == from_) return depth_ == 0 || hop.id != first;
    const Branch& other =
        *branches_.insert(static_cast<int64_t>(hop.neighbour), {first, depth_ + 1}).first;
    return !is_new && other.first != first && depth_ + 1 + other.depth <= longest_;
  }

  void reach_start() {
    start_is_end_ = true;
    ends_.push_back(from_);
  }

  NodeId from_{};
  int64_t depth_ = 0;
  int64_t longest_ = 0;
  bool is_directed_ = false;
  bool start_is_end_ = false;
  IdSet visited_;
  IdMap<Branch> branches_;
  Array<NodeId> frontier_;
  Array<NodeId> next_;
  Array<NodeId> ends_;
  size_t emitted_ = 0;
};

}  // namespace

OperatorPtr make_operator(const plan::Walk& walk, const Wiring& wiring) {
  if (walk.ends_only) return std::make_unique<Reachable>(walk, wiring);
  return std::make_unique<AllTrails>(walk, wiring);
}

}  // namespace tendril::executor
