// A stable sort. Under a limit it holds little more than the rows that it will return.
#include <numeric>

#include "executor/evaluate.h"
#include "executor/operator.h"
#include "value/compare.h"
#include "value/interrupts.h"

namespace tendril::executor {
namespace {

class Sort final : public Operator {
 public:
  Sort(const plan::Sort& sort, const Wiring& wiring)
      : Operator(wiring), sort_(sort), keys_(sort.keys.size()), width_(keys_ + step_.kept.size()) {}

 private:
  void reset() override { is_sorted_ = false; }

  size_t produce() override {
    if (!is_sorted_) read_input();
    const size_t count = std::min(order_.size() - next_, capacity());
    for (size_t i = 0; i < step_.kept.size(); ++i) {
      Value* values = frame_.reserve(step_.kept[i], count);
      for (size_t k = 0; k < count; ++k) values[k] = std::move(row(order_[next_ + k])[keys_ + i]);
    }
    next_ += count;
    return count;
  }

  Value* row(size_t number) { return cells_.data() + number * width_; }
  size_t row_total() const { return cells_.size() / width_; }

  bool precedes(const Value* a, const Value* b) const {
    for (size_t i = 0; i < keys_; ++i) {
      const int sign = order_quickly(a[i], b[i]);
      if (sign != 0) return (sign < 0) != sort_.keys[i].descending;
    }
    return false;
  }

  void read_input() {
    is_sorted_ = true;
    next_ = 0;
    cells_.clear();
    const std::optional<size_t> limit = row_count(sort_.limit, "LIMIT", context_);
    const size_t wanted =
        limit ? *limit + row_count(sort_.skip, "SKIP", context_).value_or(0) : SIZE_MAX;
    bool is_full = false;  // the first `wanted` rows are the best so far, in order
    while (const size_t count = pull()) {
      const plan::Sort::Key& first = sort_.keys[0];
      for (size_t at = 0; at < count && wanted > 0; ++at) {
        if (is_full && first.value->op == Op::Variable) {
          const int sign = order_quickly(frame_.at(first.value->slot, at), *row(wanted - 1));
          if (first.descending ? sign < 0 : sign > 0) continue;
        }
        for (const plan::Sort::Key& key : sort_.keys) {
          cells_.push_back(evaluate(*key.value, context_, at));
        }
        if (is_full && !precedes(&cells_[cells_.size() - keys_], row(wanted - 1))) {
          cells_.resize(cells_.size() - keys_);
          continue;
        }
        for (const Slot slot : step_.kept) cells_.push_back(std::move(frame_.column(slot)[at]));
        if (row_total() / 2 > std::max<size_t>(wanted, 16)) {
          keep_best(wanted);
          is_full = true;
        }
      }
    }
    sort_rows();
    order_.resize(std::min(order_.size(), wanted));
  }

  void sort_rows() {
    order_.resize(row_total());
    std::iota(order_.begin(), order_.end(), 0);
    std::stable_sort(order_.begin(), order_.end(), [&](size_t a, size_t b) {
      check_interrupts();
      return precedes(row(a), row(b));
    });
  }

  void keep_best(size_t count) {
    sort_rows();
    spare_.clear();
    for (size_t i = 0; i < count; ++i) {
      std::move(row(order_[i]), row(order_[i] + 1), std::back_inserter(spare_));
    }
    cells_.swap(spare_);
  }

  const plan::Sort& sort_;
  size_t keys_;
  size_t width_;
  ValueList cells_;  // row after row: its keys, then the slots that it keeps
  ValueList spare_;
  Array<size_t> order_;
  size_t next_ = 0;
  bool is_sorted_ = false;
};

}  // namespace

OperatorPtr make_operator(const plan::Sort& sort, const Wiring& wiring) {
  return std::make_unique<Sort>(sort, wiring);
}

}  // namespace tendril::executor
