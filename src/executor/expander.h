// What the operators that follow one relationship share.
#pragma once

#include "executor/adjacency.h"
#include "executor/operator.h"

namespace tendril::executor {

class Expander : public Operator {
 public:
  Expander(const plan::Expand& expand, const Wiring& wiring)
      : Operator(wiring),
        expand_(expand),
        hops_(context_.reader(), expand.edge.types, expand.edge.direction),
        labels_(context_.reader(), expand.labels) {}
  void release() override { hops_.release(); }

 protected:
  // Moves the hops that pass the test to the front. The test is given each one's position too.
  template <class F>
  static std::span<Hop> keep_if(std::span<Hop> hops, F test) {
    size_t kept = 0;
    for (size_t i = 0; i < hops.size(); ++i) {
      const bool passes = test(hops[i], i);
      if (kept != i) hops[kept] = hops[i];
      kept += passes ? 1 : 0;
    }
    return hops.first(kept);
  }

  // `used` is the input column of one of the slots in `distinct_from`.
  std::span<Hop> keep_unused(std::span<Hop> hops, const Column& used) const {
    return keep_if(hops, [values = used.data(), rows = rows_.data()](const Hop& hop, size_t /*i*/) {
      return !covers(values[rows[hop.origin]], hop.id);
    });
  }

  std::span<Hop> keep_labelled(std::span<Hop> hops) {
    if (expand_.labels.empty() || hops.empty()) return hops;
    targets_.resize(hops.size());
    std::transform(hops.begin(), hops.end(), targets_.data(),
                   [](const Hop& hop) { return hop.neighbour; });
    const std::span<const uint8_t> found = labels_.run(targets_);
    if (std::memchr(found.data(), 0, found.size()) == nullptr) return hops;
    return keep_if(hops, [found](const Hop& /*hop*/, size_t i) { return found[i] != 0; });
  }

  // Moves the next batch into `held`, and starts on its nodes. Returns false at the end.
  bool take_input(Rows& held) {
    const size_t count = pull();
    held.swap(frame_);
    collect_nodes(held.column(expand_.from), count, nodes_, rows_);
    hops_.start(nodes_);
    return count > 0;
  }

  const plan::Expand& expand_;
  HopReader hops_;
  Array<NodeId> nodes_;  // being expanded
  RowNumbers rows_;      // of those nodes

 private:
  LabelTest labels_;
  Array<NodeId> targets_;
};

// Follows the runs of input rows that agree in all the slots that a step keeps.
class RunTracker {
 public:
  RunTracker(Rows& held, const Slots& slots) : values_(slots.size()) {
    for (const Slot slot : slots) columns_.push_back(&held.column(slot));
  }

  // Whether the row differs from the last one that was given.
  bool starts_run(uint32_t row) {
    bool differs = std::exchange(is_first_, false);
    for (size_t i = 0; i < columns_.size(); ++i) {
      const Value& value = (*columns_[i])[row];
      if (is_copy(value, values_[i])) continue;
      values_[i] = value;
      differs = true;
    }
    return differs;
  }
  const ValueList& values() const { return values_; }
  void restart() { is_first_ = true; }

 private:
  std::vector<const Column*> columns_;
  ValueList values_;
  bool is_first_ = true;
};

OperatorPtr make_hop_counter(const plan::Expand& expand, const Wiring& wiring);
OperatorPtr make_target_counter(const plan::Expand& expand, const Wiring& wiring);

}  // namespace tendril::executor
