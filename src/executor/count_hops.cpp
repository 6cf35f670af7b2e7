// Counting the ways to follow one relationship: from each row's node, or to each node at its end.
#include "executor/expander.h"
#include "executor/id_sort.h"
#include "executor/weights.h"
#include "graph/id_map.h"

namespace tendril::executor {
namespace {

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
    if (expand_.labels.empty() && expand_.distinct_from.empty() && expand_.weight != no_slot) {
      hops_.degrees(nodes_, counts_);
    } else {
      count_passing();
    }
    for (size_t i = 0; i < nodes_.size() && !memo_.empty(); ++i) {
      memo_of(nodes_[i]) = {static_cast<int64_t>(nodes_[i]), counts_[i]};
    }
  }

  void count_passing() {
    uint32_t first = 0;
    hops_.start(nodes_);
    for (std::span<Hop> hops = hops_.next(); !hops.empty(); hops = hops_.next()) {
      for (size_t i = 0; i < hops.size() && first > 0; ++i) hops[i].origin += first;
      const uint32_t last = hops.back().origin;
      const bool is_dense = hops.front().origin == last && hops.size() > batch_size / 8;
      for (const Slot slot : expand_.distinct_from) hops = keep_unused(hops, frame_.column(slot));
      for (const Hop& hop : keep_labelled(hops)) ++counts_[hop.origin];
      // Where the number does not matter, one relationship of a dense node is enough.
      if (expand_.weight == no_slot && is_dense && counts_[last] > 0) {
        first = last + 1;
        hops_.start(std::span(nodes_).subspan(first));
      }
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

// Rows that agree in all that is kept and reach the same node become one, so that what follows is
// done once for them. Any of them may just as well stay apart: the table is emptied when it is
// full, and given up when the ends do not repeat.
class CountTargets final : public Expander {
 public:
  CountTargets(const plan::Expand& expand, const Wiring& wiring)
      : Expander(expand, wiring),
        held_(step_.held),
        runs_(held_, step_.kept),
        run_rows_(step_.kept),
        most_targets_(std::clamp(memory::limit() / 2048, batch_size, size_t{1} << 17)) {}

 private:
  static constexpr size_t trial_hops = 8192;

  void reset() override {
    hops_.start({});
    targets_.clear();
    next_ = 0;
    has_input_ = true;
  }

  size_t produce() override {
    while (true) {
      while (next_ == targets_.size()) {
        if (!has_input_) return 0;
        gather();
      }
      const size_t count = std::min(capacity(), targets_.size() - next_);
      const std::span<Hop> hops = keep_labelled({&targets_[next_], count});
      next_ += count;
      if (!hops.empty()) return write(hops);
    }
  }

  void gather() {
    targets_.clear();
    places_.clear();
    run_rows_.clear();
    runs_.restart();
    run_count_ = 0;
    next_ = 0;
    while (has_input_ && targets_.size() < (run_count_ < 2 ? most_targets_ : batch_size)) {
      std::span<Hop> hops = hops_.next();
      if (hops.empty()) has_input_ = take_input(held_);
      for (const Slot slot : expand_.distinct_from) hops = keep_unused(hops, held_.column(slot));
      add(hops);
    }
    if (run_count_ > 1 || targets_.size() < batch_size) return;
    sort_by_id(targets_, spare_,
               [](const Hop& hop) { return static_cast<int64_t>(hop.neighbour); });
  }

  void add(std::span<const Hop> hops) {
    const size_t before = targets_.size();
    targets_.resize(before + hops.size());
    Hop* const targets = targets_.data();
    auto size = static_cast<uint32_t>(before);
    uint32_t origin = UINT32_MAX;
    int64_t weight = 1;
    for (const Hop& hop : hops) {
      if (std::exchange(origin, hop.origin) != hop.origin) weight = enter_row(rows_[origin], size);
      if (merges_) {
        uint32_t& place = *places_.insert(static_cast<int64_t>(hop.neighbour), size).first;
        if (place >= run_start_ && place < size) {
          targets[place].id = RelationshipId{add_counts(count_of(targets[place]), weight)};
          continue;
        }
        place = size;
      }
      targets[size++] = {hop.neighbour, RelationshipId{weight}, {}, run_count_ - 1};
    }
    targets_.resize(size);
    seen_ += hops.size();
    merged_ += before + hops.size() - size;
    merges_ = seen_ < trial_hops || merged_ > seen_ / 32;
  }

  // Returns how many rows it stands for.
  int64_t enter_row(uint32_t row, uint32_t target_count) {
    if (runs_.starts_run(row)) {
      for (size_t i = 0; i < step_.kept.size(); ++i) run_rows_[i].push_back(runs_.values()[i]);
      run_start_ = target_count;
      ++run_count_;
    }
    int64_t weight = 1;
    for (const Slot slot : expand_.weights) {
      weight = multiply_counts(weight, held_.column(slot)[row].as_integer());
    }
    return weight;
  }

  static int64_t count_of(const Hop& target) { return static_cast<int64_t>(target.id); }

  size_t write(std::span<const Hop> targets) {
    Value* nodes = frame_.reserve(expand_.to, targets.size());
    Value* weights = frame_.reserve(expand_.weight, targets.size());
    origins_.resize(targets.size());
    for (size_t i = 0; i < targets.size(); ++i) {
      nodes[i] = Value::node(targets[i].neighbour);
      weights[i] = Value::integer(count_of(targets[i]));
      origins_[i] = targets[i].origin;
    }
    run_rows_.gather(frame_, step_.kept, origins_);
    return targets.size();
  }

  Rows held_;
  RunTracker runs_;
  Rows run_rows_;  // one for each run
  size_t most_targets_;
  Array<Hop> targets_;  // `id` holds the count, and `origin` the run
  Array<Hop> spare_;
  IdMap<uint32_t> places_;
  RowNumbers origins_;
  uint32_t run_count_ = 0;
  uint32_t run_start_ = 0;
  size_t next_ = 0;
  size_t seen_ = 0;
  size_t merged_ = 0;
  bool merges_ = true;
  bool has_input_ = true;
};

}  // namespace

OperatorPtr make_hop_counter(const plan::Expand& expand, const Wiring& wiring) {
  return std::make_unique<CountHops>(expand, wiring);
}

OperatorPtr make_target_counter(const plan::Expand& expand, const Wiring& wiring) {
  return std::make_unique<CountTargets>(expand, wiring);
}

}  // namespace tendril::executor
