// Grouping by hash table.
#include <array>

#include "executor/evaluate.h"
#include "executor/operator.h"
#include "executor/row_set.h"
#include "value/faults.h"
#include "value/interrupts.h"

namespace tendril::executor {
namespace {

[[noreturn]] void fail_count() { throw Error(faults::overflow, "count is out of range"); }

// One aggregate, for all groups.
class Tally {
 public:
  explicit Tally(const Expr& call)
      : call_(call),
        is_count_(call.calls("count")),
        heeds_weights_(call.index == 0 && !call.calls("min") && !call.calls("max")),
        arguments_(call.args.size()) {}

  void clear() {
    counts_.clear();
    accumulators_.clear();
    seen_.clear();
  }

  void grow(size_t groups) {
    if (is_count_) return counts_.resize(groups);
    while (accumulators_.size() < groups) accumulators_.push_back(call_.function->accumulate());
  }

  void add(std::span<const uint32_t> groups, std::span<const int64_t> weights, Context& context) {
    try {
      for (size_t row = 0; row < groups.size(); ++row) {
        if (!arguments_.empty() && !read_arguments(groups[row], context, row)) continue;
        const int64_t weight = heeds_weights_ ? weights[row] : 1;
        if (!is_count_) {
          repeat(*accumulators_[groups[row]], weight);
        } else if (__builtin_add_overflow(counts_[groups[row]], weight, &counts_[groups[row]])) {
          fail_count();
        }
      }
    } catch (Error& error) {
      error.suggest_offset(call_.offset);
      throw;
    }
  }

  Value finish(size_t group) {
    return is_count_ ? Value::integer(counts_[group]) : accumulators_[group]->finish();
  }

 private:
  // Returns whether the row counts.
  bool read_arguments(uint32_t group, Context& context, size_t row) {
    for (size_t i = 0; i < arguments_.size(); ++i) {
      arguments_[i] = evaluate(*call_.args[i], context, row);
      if (!is_count_) check_argument(call_, i, arguments_[i]);
    }
    if (arguments_[0].is_null()) return false;
    if (call_.index == 0) return true;
    const std::array<Value, 2> key{Value::integer(group), arguments_[0]};
    return seen_.insert(key.data()).second;
  }

  void repeat(Accumulator& accumulator, int64_t times) {
    for (; times > 0; --times) {
      check_interrupts();
      accumulator.add(arguments_);
    }
  }

  const Expr& call_;
  bool is_count_;
  bool heeds_weights_;
  ValueList arguments_;
  Array<int64_t> counts_;
  Array<std::unique_ptr<Accumulator>> accumulators_;
  RowSet seen_{2};  // with DISTINCT: a group and a value
};

class Aggregate final : public Operator {
 public:
  Aggregate(const plan::Aggregate& aggregate, const Wiring& wiring, Rows& arguments)
      : Operator(wiring),
        aggregate_(aggregate),
        arguments_(arguments),
        keys_(aggregate.keys.size()),
        groups_(aggregate.keys.size()) {
    tallies_.reserve(aggregate.calls.size());
    for (const plan::Assignment& call : aggregate.calls) tallies_.emplace_back(*call.value);
  }

 private:
  void reset() override { is_built_ = false; }

  size_t produce() override {
    if (!is_built_) build();
    const size_t count = std::min(group_count() - next_, capacity());
    for (size_t i = 0; i < keys_.size(); ++i) {
      Value* values = frame_.reserve(aggregate_.keys[i].slot, count);
      for (size_t row = 0; row < count; ++row) values[row] = groups_.row(next_ + row)[i];
    }
    for (size_t i = 0; i < tallies_.size(); ++i) {
      Value* values = frame_.reserve(aggregate_.calls[i].slot, count);
      for (size_t row = 0; row < count; ++row) values[row] = tallies_[i].finish(next_ + row);
    }
    // Only what an enclosing query has passed in outlasts grouping.
    for (const Slot slot : step_.kept) {
      std::fill_n(frame_.reserve(slot, count), count, arguments_.column(slot)[0]);
    }
    next_ += count;
    return count;
  }

  size_t group_count() const { return keys_.empty() ? 1 : groups_.size(); }

  void build() {
    is_built_ = true;
    next_ = 0;
    groups_.clear();
    for (Tally& tally : tallies_) {
      tally.clear();
      tally.grow(group_count());
    }
    while (const size_t count = pull()) {
      assign_groups(count);
      weigh(count);
      for (Tally& tally : tallies_) {
        tally.grow(group_count());
        tally.add(row_groups_, weights_, context_);
      }
    }
  }

  void assign_groups(size_t count) {
    row_groups_.assign(count, 0);
    for (size_t row = 0; row < count && !keys_.empty(); ++row) {
      for (size_t i = 0; i < keys_.size(); ++i) {
        keys_[i] = evaluate(*aggregate_.keys[i].value, context_, row);
      }
      row_groups_[row] = groups_.insert(keys_.data()).first;
    }
  }

  void weigh(size_t count) {
    weights_.assign(count, 1);
    for (const Slot slot : aggregate_.weights) {
      const Column& factors = frame_.column(slot);
      for (size_t row = 0; row < count; ++row) {
        if (__builtin_mul_overflow(weights_[row], factors[row].as_integer(), &weights_[row])) {
          fail_count();
        }
      }
    }
  }

  const plan::Aggregate& aggregate_;
  Rows& arguments_;
  ValueList keys_;
  RowSet groups_;
  std::vector<Tally> tallies_;
  RowNumbers row_groups_;
  Array<int64_t> weights_;
  size_t next_ = 0;
  bool is_built_ = false;
};

}  // namespace

OperatorPtr make_operator(const plan::Aggregate& aggregate, const Wiring& wiring, Rows& arguments) {
  return std::make_unique<Aggregate>(aggregate, wiring, arguments);
}

}  // namespace tendril::executor
