// Following one relationship from each row's node, or counting the ways to.
#include "executor/adjacency.h"
#include "executor/id_map.h"
#include "executor/operator.h"

namespace tendril::executor {
namespace {

using Yield = plan::Expand::Yield;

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
      const Hop hop = hops[i];
      hops[kept] = hop;
      kept += test(hop, i) ? 1 : 0;
    }
    return hops.first(kept);
  }

  // `used` is the input column of one of the slots in `distinct_from`.
  std::span<Hop> keep_unused(std::span<Hop> hops, const Column& used) const {
    return keep_if(hops, [&](const Hop& hop, size_t /*i*/) {
      return !covers(used[rows_[hop.origin]], hop.id);
    });
  }

  std::span<Hop> keep_labelled(std::span<Hop> hops) {
    if (expand_.labels.empty()) return hops;
    targets_.resize(hops.size());
    for (size_t i = 0; i < hops.size(); ++i) targets_[i] = hops[i].neighbour;
    const std::span<const uint8_t> found = labels_.run(targets_);
    return keep_if(hops, [&](const Hop& /*hop*/, size_t i) { return found[i] != 0; });
  }

  const plan::Expand& expand_;
  HopReader hops_;
  Array<NodeId> nodes_;  // being expanded
  RowNumbers rows_;      // of those nodes

 private:
  LabelTest labels_;
  Array<NodeId> targets_;
};

class Expand final : public Expander {
 public:
  Expand(const plan::Expand& expand, const Wiring& wiring)
      : Expander(expand, wiring), held_(step_.held) {}

 private:
  void reset() override {
    hops_.start({});
    reached_.clear();
  }

  size_t produce() override {
    while (true) {
      std::span<Hop> hops = hops_.next(capacity());
      if (hops.empty() && !take_input()) return 0;
      for (const Slot slot : expand_.distinct_from) hops = keep_unused(hops, held_.column(slot));
      if (expand_.yield == Yield::NewTargets) {
        hops = keep_if(
            hops, [&](const Hop& hop, size_t /*i*/) { return reached_.insert(hop.neighbour); });
      }
      hops = keep_labelled(hops);
      if (!hops.empty()) return write(hops);
    }
  }

  bool take_input() {
    const size_t count = pull();
    held_.swap(frame_);
    const Column& from = held_.column(expand_.from);
    nodes_.clear();
    rows_.clear();
    for (uint32_t row = 0; row < count; ++row) {
      if (const std::optional<NodeId> node = node_in(from[row])) {
        nodes_.push_back(*node);
        rows_.push_back(row);
      }
    }
    hops_.start(nodes_);
    return count > 0;
  }

  size_t write(std::span<const Hop> hops) {
    for (const Slot slot : step_.defined) {
      Value* values = frame_.reserve(slot, hops.size());
      if (slot == expand_.to) {
        for (const Hop& hop : hops) *values++ = Value::node(hop.neighbour);
      } else {
        for (const Hop& hop : hops) *values++ = Value::relationship(hop.id, hop.type);
      }
    }
    origins_.resize(hops.size());
    for (size_t i = 0; i < hops.size(); ++i) origins_[i] = rows_[hops[i].origin];
    held_.gather(frame_, step_.kept, origins_);
    return hops.size();
  }

  Rows held_;
  RowNumbers origins_;
  IdSet reached_;
};

class CountHops final : public Expander {
 public:
  using Expander::Expander;

 private:
  // A direct-mapped cache of the counts of nodes. A count that is still being worked out is stored
  // as the complement of its node's position in `nodes_`.
  struct Memo {
    int64_t node = -1;
    int64_t count = 0;
  };
  static constexpr size_t memo_size = 16384;

  void reset() override { memo_.clear(); }

  size_t produce() override {
    while (const size_t count = pull()) {
      if (memo_.empty() && count > batch_size / 8 && expand_.distinct_from.empty()) {
        memo_.resize(memo_size);
      }
      find_unknown(count);
      count_unknown();
      if (const size_t kept = write(count)) return kept;
    }
    return 0;
  }

  Memo& memo_of(NodeId node) { return memo_[static_cast<size_t>(node) % memo_size]; }

  void find_unknown(size_t count) {
    nodes_.clear();
    rows_.clear();
    row_counts_.assign(count, 0);
    const Column& from = frame_.column(expand_.from);
    for (uint32_t row = 0; row < count; ++row) {
      const std::optional<NodeId> node = node_in(from[row]);
      if (!node) continue;
      Memo unkept;
      Memo& memo = memo_.empty() ? unkept : memo_of(*node);
      if (memo.node != static_cast<int64_t>(*node)) {
        memo = {static_cast<int64_t>(*node), ~static_cast<int64_t>(nodes_.size())};
        nodes_.push_back(*node);
        rows_.push_back(row);
      }
      row_counts_[row] = memo.count;
    }
  }

  void count_unknown() {
    counts_.assign(nodes_.size(), 0);
    if (expand_.labels.empty() && expand_.distinct_from.empty()) {
      hops_.degrees(nodes_, counts_);
    } else {
      hops_.start(nodes_);
      for (std::span<Hop> hops = hops_.next(); !hops.empty(); hops = hops_.next()) {
        for (const Slot slot : expand_.distinct_from) hops = keep_unused(hops, frame_.column(slot));
        for (const Hop& hop : keep_labelled(hops)) ++counts_[hop.origin];
      }
    }
    for (size_t i = 0; i < nodes_.size() && !memo_.empty(); ++i) {
      memo_of(nodes_[i]) = {static_cast<int64_t>(nodes_[i]), counts_[i]};
    }
  }

  size_t write(size_t count) {
    Value* weights = expand_.weight != no_slot ? frame_.reserve(expand_.weight, count) : nullptr;
    rows_.resize(count);
    size_t kept = 0;
    for (uint32_t row = 0; row < count; ++row) {
      const int64_t hops = row_counts_[row] < 0 ? counts_[~row_counts_[row]] : row_counts_[row];
      if (weights != nullptr) weights[kept] = Value::integer(hops);
      rows_[kept] = row;
      kept += hops > 0 ? 1 : 0;
    }
    frame_.keep(step_.kept, {rows_.data(), kept});
    return kept;
  }

  Array<Memo> memo_;
  Array<int64_t> row_counts_;
  Array<int64_t> counts_;  // of `nodes_`
};

}  // namespace

OperatorPtr make_operator(const plan::Expand& expand, const Wiring& wiring) {
  if (expand.yield == Yield::Count) return std::make_unique<CountHops>(expand, wiring);
  return std::make_unique<Expand>(expand, wiring);
}

}  // namespace tendril::executor
