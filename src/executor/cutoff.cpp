// Drops the rows whose first sort key already puts them past the limit, before the others are read.
#include <algorithm>

#include "executor/evaluate.h"
#include "executor/operator.h"
#include "value/compare.h"

namespace tendril::executor {
namespace {

class Cutoff final : public Operator {
 public:
  Cutoff(const plan::Cutoff& cutoff, const Wiring& wiring) : Operator(wiring), sort_(cutoff.sort) {}

 private:
  void reset() override { best_.clear(); }

  size_t produce() override {
    const size_t wanted = *row_count(sort_.limit, "LIMIT", context_) +
                          row_count(sort_.skip, "SKIP", context_).value_or(0);
    const plan::Sort::Key& key = sort_.keys[0];
    const auto precedes = [sign = key.descending ? -1 : 1](const Value& a, const Value& b) {
      return sign * order_quickly(a, b) < 0;
    };
    while (const size_t count = wanted > 0 ? pull() : 0) {
      const Value* const keys = evaluate_all(*key.value, context_, count, keys_);
      for (size_t row = 0; row < count; ++row) {
        if (best_.size() == wanted) {
          if (!precedes(keys[row], best_.front())) continue;
          std::pop_heap(best_.begin(), best_.end(), precedes);
          best_.pop_back();
        }
        best_.push_back(keys[row]);
        std::push_heap(best_.begin(), best_.end(), precedes);
      }
      rows_.clear();
      for (uint32_t row = 0; row < count; ++row) {
        if (!precedes(best_.front(), keys[row])) rows_.push_back(row);
      }
      frame_.keep(step_.kept, rows_);
      if (!rows_.empty()) return rows_.size();
    }
    return 0;
  }

  const plan::Sort& sort_;
  ValueList best_;  // a heap, with the worst of them on top
  Column keys_;
  RowNumbers rows_;
};

}  // namespace

OperatorPtr make_operator(const plan::Cutoff& cutoff, const Wiring& wiring) {
  return std::make_unique<Cutoff>(cutoff, wiring);
}

}  // namespace tendril::executor
