// Running pipelines that only read for each row: subqueries, unions and OPTIONAL MATCH.
#include <deque>

#include "executor/runner.h"

namespace tendril::executor {
namespace {

class ApplyByRow final : public RowExpander {
 public:
  ApplyByRow(const plan::Apply& apply, const Wiring& wiring) : RowExpander(wiring), apply_(apply) {
    for (const plan::Pipeline& branch : apply.branches) branches_.emplace_back(branch, context_);
  }

  void release() override {
    for (Runner& branch : branches_) branch.release();
  }

 private:
  void open() override {
    branch_ = 0;
    is_running_ = false;
    has_rows_ = false;
  }

  bool fill(size_t /*room*/) override {
    Runner& runner = branches_[branch_];
    if (!is_running_) runner.start_for_row();
    const size_t count = runner.next();
    is_running_ = count > 0;
    if (is_running_) {
      add_results(runner.pipeline().results, count);
      return has_rows_ = true;
    }
    if (++branch_ < branches_.size()) return true;
    if (apply_.optional && !has_rows_) {
      for (size_t i = 0; i < step_.defined.size(); ++i) made_[i].emplace_back();
      add_row();
    }
    return false;
  }

  void add_results(const Slots& results, size_t count) {
    for (size_t i = 0; i < results.size(); ++i) {
      if (Column* column = made_.find(apply_.outputs[i])) {
        const Value* values = frame_.column(results[i]).data();
        column->insert(column->end(), values, values + count);
      }
    }
    add_rows(count);
  }

  const plan::Apply& apply_;
  std::deque<Runner> branches_;
  size_t branch_ = 0;
  bool is_running_ = false;
  bool has_rows_ = false;
};

// Runs its one branch for a whole batch, whose rows carry their numbers.
class BatchApply : public Operator {
 public:
  BatchApply(const plan::Apply& apply, const Wiring& wiring)
      : Operator(wiring),
        origin_(apply.origin),
        inner_(apply.branches[0], context_),
        held_(step_.held) {}
  void release() override { inner_.release(); }

 protected:
  // Returns the size of the batch, which is then in `held_`.
  size_t start_batch() {
    const size_t count = pull();
    Value* numbers = frame_.reserve(origin_, count);
    for (size_t row = 0; row < count; ++row) {
      numbers[row] = Value::integer(static_cast<int64_t>(row));
    }
    inner_.start(count).append(frame_, count);
    held_.swap(frame_);
    return count;
  }
  uint32_t origin_of(size_t row) { return frame_.at(origin_, row).as_integer(); }

  Slot origin_;
  Runner inner_;
  Rows held_;
};

class SemiJoin final : public BatchApply {
 public:
  SemiJoin(const plan::Apply& apply, const Wiring& wiring)
      : BatchApply(apply, wiring), keeps_matched_(apply.keeps == plan::Apply::Keeps::Matched) {}

 private:
  size_t produce() override {
    while (const size_t count = start_batch()) {
      rows_.assign(count, keeps_matched_ ? 0 : 1);
      while (const size_t found = inner_.next()) {
        for (size_t row = 0; row < found; ++row) rows_[origin_of(row)] = keeps_matched_ ? 1 : 0;
      }
      size_t kept = 0;
      for (uint32_t row = 0; row < count; ++row) {
        const uint32_t passes = rows_[row];
        rows_[kept] = row;
        kept += passes;
      }
      held_.swap(frame_);
      frame_.keep(step_.kept, {rows_.data(), kept});
      if (kept > 0) return kept;
    }
    return 0;
  }

  bool keeps_matched_;
  RowNumbers rows_;
};

// Matches a pattern for a whole batch, and puts in a row of nulls for each row that the pattern's
// results pass over.
class OptionalMatch final : public BatchApply {
 public:
  OptionalMatch(const plan::Apply& apply, const Wiring& wiring)
      : BatchApply(apply, wiring), made_(step_.defined) {}

 private:
  void reset() override { is_running_ = false; }

  size_t produce() override {
    origins_.clear();
    made_.clear();
    while (origins_.empty()) {
      if (!is_running_) {
        count_ = start_batch();
        unmatched_ = 0;
        if (count_ == 0) return 0;
      }
      const size_t count = inner_.next();
      for (size_t row = 0; row < count; ++row) {
        const uint32_t origin = origin_of(row);
        add_misses(origin);
        unmatched_ = origin + 1;
        origins_.push_back(origin);
        for (size_t i = 0; i < step_.defined.size(); ++i) {
          made_[i].push_back(std::move(frame_.column(step_.defined[i])[row]));
        }
      }
      is_running_ = count > 0;
      if (!is_running_) add_misses(count_);
    }
    made_.swap(frame_);
    held_.gather(frame_, step_.kept, origins_);
    return origins_.size();
  }

  void add_misses(size_t end) {
    for (; unmatched_ < end; ++unmatched_) {
      origins_.push_back(unmatched_);
      for (size_t i = 0; i < step_.defined.size(); ++i) made_[i].emplace_back();
    }
  }

  Rows made_;
  RowNumbers origins_;
  size_t count_ = 0;
  uint32_t unmatched_ = 0;  // the first row for which nothing has been seen yet
  bool is_running_ = false;
};

}  // namespace

OperatorPtr make_operator(const plan::Apply& apply, const Wiring& wiring) {
  if (apply.keeps != plan::Apply::Keeps::Results) return std::make_unique<SemiJoin>(apply, wiring);
  if (apply.origin != no_slot) return std::make_unique<OptionalMatch>(apply, wiring);
  return std::make_unique<ApplyByRow>(apply, wiring);
}

}  // namespace tendril::executor
