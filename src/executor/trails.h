// The trails of a walk: paths that repeat no relationship. All of this works on row 0 of the frame.
#pragma once

#include "executor/adjacency.h"
#include "executor/evaluate.h"
#include "graph/id_map.h"

namespace tendril::executor {

// One move of a segment, which can be made either way.
class Mover {
 public:
  Mover(Context& context, const plan::Segment& segment, size_t index);

  // Calls `visit` with each hop from the nodes that meets the move's own conditions, until it
  // returns false. Returns whether it never did.
  template <class F>
  bool for_each_hop(std::span<const NodeId> nodes, bool backward, F visit) {
    HopReader& reader = backward ? backward_ : forward_;
    reader.start(nodes);
    for (std::span<const Hop> hops = reader.next(); !hops.empty(); hops = reader.next()) {
      for (const Hop& hop : hops) {
        if (!move_.conditions.empty() && !allows(nodes[hop.origin], hop, backward)) continue;
        if (!visit(hop)) return false;
      }
    }
    return true;
  }

  // Sets the move's slots.
  void bind(NodeId from, const Hop& hop, NodeId to);
  void release();

 private:
  bool allows(NodeId origin, const Hop& hop, bool backward);

  Context& context_;
  const plan::Segment::Move& move_;
  Slot from_;
  Slot to_;
  HopReader forward_;
  HopReader backward_;
};

// Lists trails depth first.
class TrailWalker {
 public:
  // Whether a trail of that length that has come to that node is worth going on with.
  using Guide = std::function<bool(NodeId node, size_t length)>;

  TrailWalker(Context& context, const plan::Walk& walk);

  // Forgets the last trail, and takes note of the relationships that the row has used.
  void prepare();
  void start(NodeId from, const Guide* guide = nullptr);
  // Moves to the next trail that matches, wherever it ends.
  bool next();
  // Instead of next(), for a walk of one segment: makes the trail one that was found otherwise.
  void adopt(NodeId from, std::span<const Hop> hops);

  size_t length() const { return trail_.size(); }
  NodeId node_at(size_t depth) const { return depth == 0 ? from_ : trail_[depth - 1].neighbour; }
  // Sets the walk's slots for the trail. Leaves out the paths unless they are wanted.
  void bind(bool with_paths);

  // Whether the row or the trail has used it.
  bool is_used(RelationshipId id) { return used_.contains(id); }
  std::span<Mover> movers() { return movers_; }
  void release();

 private:
  // A point at which the search has choices left.
  struct Choice {
    enum class Stage : uint8_t { Leave, Expand, Follow };
    size_t segment;
    int64_t repetitions;  // completed in this segment
    size_t move;
    size_t depth;
    Stage stage = Stage::Leave;
    size_t first_hop = 0;  // in `hops_`, where its hops are the last ones
    size_t next_hop = 0;
  };

  void shorten(size_t depth);
  bool leave_segment(Choice& choice);
  void expand(Choice& choice);
  void follow(Choice& choice);
  bool meets_wider_conditions(const Choice& choice);

  Context& context_;
  const plan::Walk& walk_;
  std::vector<Mover> movers_;
  std::vector<size_t> first_mover_;  // of each segment
  std::vector<size_t> segment_ends_;
  const Guide* guide_ = nullptr;
  NodeId from_{};
  Array<Hop> trail_;
  Array<Hop> hops_;
  Array<Choice> choices_;
  IdSet used_;
};

}  // namespace tendril::executor
