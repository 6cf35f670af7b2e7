// Grouping by hash table.
#include <array>

#include "executor/evaluate.h"
#include "executor/operator.h"
#include "executor/row_set.h"
#include "executor/weights.h"
#include "graph/id_map.h"
#include "value/interrupts.h"

namespace tendril::executor {
namespace {

// One aggregate, for all groups.
class Tally {
 public:
  explicit Tally(const Expr& call)
      : call_(call),
        is_count_(call.calls("count")),
        heeds_weights_(call.index == 0 && !call.calls("min") && !call.calls("max")),
        arguments_(call.args.size()),
        columns_(call.args.size()),
        storage_(call.args.size()),
        checked_(call.args.size(), Type::Null) {}

  void clear() {
    counts_.clear();
    accumulators_.clear();
    seen_.clear();
    seen_nodes_.clear();
  }

  void grow(size_t groups) {
    if (is_count_) return counts_.resize(groups);
    while (accumulators_.size() < groups) accumulators_.push_back(call_.function->accumulate());
  }

  void add(std::span<const uint32_t> groups, std::span<const int64_t> weights, Context& context) {
    try {
      if (arguments_.empty()) return count_rows(groups, weights);
      for (size_t i = 0; i < arguments_.size(); ++i) {
        columns_[i] = evaluate_all(*call_.args[i], context, groups.size(), storage_[i]);
      }
      for (size_t row = 0; row < groups.size(); ++row) {
        if (!read_arguments(groups[row], row)) continue;
        const int64_t weight = heeds_weights_ ? weights[row] : 1;
        if (is_count_) {
          counts_[groups[row]] = add_counts(counts_[groups[row]], weight);
        } else {
          repeat(*accumulators_[groups[row]], weight);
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
  // Neighbouring rows tend to share a group, and adding to one counter in turn would be slow.
  void count_rows(std::span<const uint32_t> groups, std::span<const int64_t> weights) {
    for (size_t row = 0; row < groups.size();) {
      const uint32_t group = groups[row];
      int64_t count = counts_[group];
      for (; row < groups.size() && groups[row] == group; ++row) {
        count = add_counts(count, weights[row]);
      }
      counts_[group] = count;
    }
  }

  // Returns whether the row counts.
  bool read_arguments(uint32_t group, size_t row) {
    for (size_t i = 0; i < arguments_.size(); ++i) {
      arguments_[i] = columns_[i][row];
      if (!is_count_ && arguments_[i].type() != checked_[i]) {
        check_argument(call_, i, arguments_[i]);
        checked_[i] = arguments_[i].type();
      }
    }
    if (arguments_[0].is_null()) return false;
    return call_.index == 0 || is_new(group, arguments_[0]);
  }

  bool is_new(uint32_t group, const Value& value) {
    constexpr unsigned id_bits = 40;
    if (value.is(Type::Node)) {
      const auto id = static_cast<uint64_t>(value.entity_id());
      if (id >> id_bits == 0 && group >> (64 - id_bits) == 0) {
        return seen_nodes_.insert(uint64_t{group} << id_bits | id);
      }
    }
    const std::array<Value, 2> key{Value::integer(group), value};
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
  std::vector<const Value*> columns_;
  std::vector<Column> storage_;
  std::vector<Type> checked_;  // the type that each argument had last
  Array<int64_t> counts_;
  Array<std::unique_ptr<Accumulator>> accumulators_;
  RowSet seen_{2};    // with DISTINCT: a group and a value
  IdSet seen_nodes_;  // the same, packed into one number
};

class Aggregate final : public Operator {
 public:
  Aggregate(const plan::Aggregate& aggregate, const Wiring& wiring, Rows& arguments)
      : Operator(wiring),
        aggregate_(aggregate),
        arguments_(arguments),
        keys_(aggregate.keys.size()),
        columns_(aggregate.keys.size()),
        storage_(aggregate.keys.size()),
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
    if (keys_.empty()) return;
    for (size_t i = 0; i < keys_.size(); ++i) {
      columns_[i] = evaluate_all(*aggregate_.keys[i].value, context_, count, storage_[i]);
    }
    for (size_t row = 0; row < count; ++row) {
      bool repeats = row > 0;
      for (size_t i = 0; i < keys_.size(); ++i) {
        if (is_copy(keys_[i], columns_[i][row])) continue;
        keys_[i] = columns_[i][row];
        repeats = false;
      }
      row_groups_[row] = repeats ? row_groups_[row - 1] : groups_.insert(keys_.data()).first;
    }
  }

  void weigh(size_t count) {
    weights_.assign(count, 1);
    for (const Slot slot : aggregate_.weights) {
      const Column& factors = frame_.column(slot);
      for (size_t row = 0; row < count; ++row) {
        weights_[row] = multiply_counts(weights_[row], factors[row].as_integer());
      }
    }
  }

  const plan::Aggregate& aggregate_;
  Rows& arguments_;
  ValueList keys_;
  std::vector<const Value*> columns_;  // of the keys
  std::vector<Column> storage_;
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
