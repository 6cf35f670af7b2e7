// Expanding a batch of nodes, and counting their relationships.
#include <algorithm>

#include "value/interrupts.h"

#include "storage/adjacency_walk.h"
#include "storage/cursors.h"

namespace tendril::storage {
namespace {

constexpr size_t prefetch_distance = 12;
constexpr size_t steps_between_pauses = 256;
using SegmentHops = std::array<Hop, AdjacencyWalk::most_hops>;

// Starts the walk at one node of a batch after another.
class BatchWalk : public AdjacencyWalk {
 public:
  BatchWalk(StoreView& view, Direction direction, std::span<const TypeId> types)
      : AdjacencyWalk(view, direction, types), view_(view) {}

  void start_batch(std::span<const NodeId> nodes) {
    nodes_ = nodes;
    next_ = window_start_ = window_end_ = 0;
    start(0, {});
  }
  // The heads that were read ahead may lack what the backend has written since.
  void drop_heads() { window_end_ = next_; }

  // Returns false at the end of the batch.
  bool find_work() {
    while (done()) {
      if (next_ == nodes_.size()) return false;
      if (next_ == window_end_) read_window();
      const size_t place = next_ - window_start_;
      if (next_ + prefetch_distance < window_end_) prefetch(heads_[place + prefetch_distance]);
      start(static_cast<int64_t>(nodes_[next_++]), heads_[place]);
    }
    if (++steps_ % steps_between_pauses == 0) pause();
    return true;
  }
  uint32_t origin() const { return next_ - 1; }

 private:
  void pause() {
    view_.pages().release();
    check_interrupts();
  }
  void read_window() {
    pause();
    window_start_ = next_;
    window_end_ = std::min(nodes_.size(), next_ + lookup_batch);
    heads_.resize(window_end_ - next_);
    read_heads(nodes_.subspan(next_, window_end_ - next_), heads_.data());
    for (size_t i = 1; i < std::min(prefetch_distance, window_end_ - next_); ++i) {
      prefetch(heads_[i]);
    }
  }

  StoreView& view_;
  std::span<const NodeId> nodes_;
  size_t next_ = 0;
  size_t window_start_ = 0;
  size_t window_end_ = 0;
  size_t steps_ = 0;
  std::vector<Link> heads_;
};

class AdjacencyExpansion final : public Expansion {
 public:
  AdjacencyExpansion(StoreView& view, ReadHook& hook, Direction direction,
                     std::span<const TypeId> types, std::unique_ptr<StoreView> owned = nullptr)
      : owned_(std::move(owned)), view_(view), hook_(hook), walk_(view, direction, types) {}

  void start(std::span<const NodeId> nodes) override {
    walk_.start_batch(nodes);
    left_over_.clear();
    taken_ = 0;
  }

  size_t next(std::span<Hop> out) override {
    hook_();
    const StoreView::Scope scope(view_);
    if (std::exchange(changes_seen_, local_changes) != local_changes) walk_.drop_heads();

    walk_.enter_scope();

    const size_t kept = std::min(out.size(), left_over_.size() - taken_);
    Hop* place = std::copy_n(left_over_.data() + taken_, kept, out.data());
    Hop* const end = out.data() + out.size();
    taken_ += kept;
    while (end - place >= ptrdiff_t{AdjacencyWalk::most_hops} && walk_.find_work()) {
      place = walk_.step(place, walk_.origin());
    }
    // A large batch may as well stay short as have its last hops copied.
    if (static_cast<size_t>(place - out.data()) >= AdjacencyWalk::most_hops) {
      return place - out.data();
    }
    SegmentHops hops;
    while (place != end && walk_.find_work()) {
      Hop* const last = walk_.step(hops.data(), walk_.origin());
      Hop* const fitting = hops.data() + std::min(last - hops.data(), end - place);
      place = std::copy(hops.data(), fitting, place);
      left_over_.assign(fitting, last);
      taken_ = 0;
    }
    return place - out.data();
  }

 private:
  std::unique_ptr<StoreView> owned_;
  StoreView& view_;
  ReadHook& hook_;
  BatchWalk walk_;
  uint64_t changes_seen_ = 0;
  std::vector<Hop> left_over_;  // of the last segment
  size_t taken_ = 0;
};

}  // namespace

std::unique_ptr<Expansion> make_expansion(StoreView& view, ReadHook& hook, Direction direction,
                                          std::span<const TypeId> types) {
  return std::make_unique<AdjacencyExpansion>(view, hook, direction, types);
}

std::unique_ptr<Expansion> make_expansion(const RecordStore& store, Snapshot snapshot,
                                          ReadHook& hook, Direction direction,
                                          std::span<const TypeId> types) {
  auto owned = std::make_unique<StoreView>();
  StoreView& view = *owned;
  view.open(store, snapshot);
  return std::make_unique<AdjacencyExpansion>(view, hook, direction, types, std::move(owned));
}

void count_degrees(StoreView& view, std::span<const NodeId> nodes, Direction direction,
                   std::span<const TypeId> types, std::span<int64_t> counts) {
  const StoreView::Scope scope(view);
  std::fill_n(counts.begin(), nodes.size(), 0);
  BatchWalk walk(view, direction, types);
  walk.start_batch(nodes);
  walk.enter_scope();
  SegmentHops hops;
  while (walk.find_work()) counts[walk.origin()] += walk.step(hops.data(), 0) - hops.data();
}

}  // namespace tendril::storage
