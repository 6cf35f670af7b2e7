// Subqueries that write, FOREACH among them, and their batches of transactions.
#include "executor/actions.h"
#include "executor/evaluate.h"
#include "executor/runner.h"
#include "value/faults.h"

namespace tendril::executor {
namespace {

using OnError = ast::Transactions::OnError;

Value make_status(bool started, const std::optional<std::string>& failure, size_t batch) {
  return Value::map({
      {Value::string("started"), Value::boolean(started)},
      {Value::string("committed"), Value::boolean(started && !failure)},
      {Value::string("transactionId"),
       started ? Value::string("batch-" + std::to_string(batch)) : Value()},
      {Value::string("errorMessage"), failure ? Value::string(*failure) : Value()},
  });
}

class SubqueryRun {
 public:
  SubqueryRun(const plan::Subquery& subquery, const ActionRun& run)
      : subquery_(subquery), run_(run), context_(run.context), added_(run.action.defined) {}

  void run() {
    if (subquery_.transactions) {
      run_in_transactions(*subquery_.transactions);
    } else {
      run_rows(0, run_.table.size());
    }
    run_.table.join(origins_, added_);
  }

 private:
  void run_rows(size_t first, size_t end) {
    Runner runner(subquery_.body, context_);
    const Slots& results = subquery_.body.results;
    for (size_t row = first; row < end; ++row) {
      run_.table.load(context_.frame, run_.action.used, row, 1);
      runner.start_for_row();
      const size_t before = origins_.size();
      while (const size_t count = runner.next()) {
        if (results.empty()) continue;
        origins_.insert(origins_.end(), count, row);
        for (const Slot slot : results) {
          const Value* values = context_.frame.column(slot).data();
          if (Column* column = added_.find(slot))
            column->insert(column->end(), values, values + count);
        }
      }
      if (origins_.size() == before && (results.empty() || subquery_.optional)) {
        origins_.push_back(row);
        resize_results();
      }
    }
  }

  // Cuts the results to the number of rows, or fills them up with nulls.
  void resize_results() {
    for (const Slot slot : subquery_.body.results) {
      if (Column* column = added_.find(slot)) column->resize(origins_.size());
    }
  }

  void run_in_transactions(const bound::Transactions& transactions) {
    constexpr size_t default_rows = 1000;
    const size_t rows =
        row_count(transactions.rows, "OF ... ROWS", context_).value_or(default_rows);
    if (rows == 0) {
      throw Error(faults::invalid_argument, "a batch needs at least one row")
          .at(transactions.rows->offset);
    }
    bool is_broken = false;
    for (size_t first = 0; first < run_.table.size(); first += rows) {
      const size_t end = std::min(first + rows, run_.table.size());
      const size_t before = origins_.size();
      const auto failure =
          is_broken ? std::nullopt : run_batch(first, end, transactions.on_error != OnError::Fail);
      if (failure || is_broken) {
        origins_.resize(before);
        resize_results();
        for (size_t row = first; row < end; ++row) origins_.push_back(row);
        resize_results();
      }
      if (Column* status = added_.find(transactions.status)) {
        status->resize(origins_.size(), make_status(!is_broken, failure, first / rows + 1));
      }
      is_broken = is_broken || (failure && transactions.on_error == OnError::Break);
    }
  }

  std::optional<std::string> run_batch(size_t first, size_t end, bool recover) {
    // The cursors must be closed within the batch, however it ends.
    struct Closer {
      Context& context;
      ~Closer() { context.release_cursors(); }
    };
    context_.release_cursors();
    std::optional<std::string> failure = context_.graph().store().run_batch(
        [&] {
          const Closer closer{context_};
          run_rows(first, end);
        },
        recover);
    if (failure) context_.graph().forget_undone_deletions();
    ++context_.updates;
    return failure;
  }

  const plan::Subquery& subquery_;
  const ActionRun& run_;
  Context& context_;
  Rows added_;
  Array<size_t> origins_;
};

}  // namespace

void run_action(const plan::Subquery& subquery, const ActionRun& run) {
  SubqueryRun(subquery, run).run();
}

}  // namespace tendril::executor
