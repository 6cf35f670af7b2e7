// The operator behind all clauses that write, and the two simplest of them: SET and DELETE.
#include "executor/actions.h"
#include "executor/changes.h"
#include "executor/evaluate.h"
#include "executor/operator.h"
#include "value/interrupts.h"

namespace tendril::executor {
namespace {

class Update final : public Operator {
 public:
  Update(const plan::Update& update, const Wiring& wiring) : Operator(wiring), update_(update) {}

 private:
  void reset() override { has_run_ = false; }

  size_t produce() override {
    if (!has_run_) run();
    const size_t count = std::min(table_.size() - next_, batch_size);
    table_.load(frame_, step_.kept, next_, count);
    table_.load(frame_, step_.defined, next_, count);
    next_ += count;
    return count;
  }

  void run() {
    has_run_ = true;
    next_ = 0;
    table_.clear();
    while (const size_t count = pull()) table_.append(frame_, step_.held, count);
    Array<uint8_t> is_set;
    for (const plan::Action& action : update_.actions) {
      if (table_.size() == 0) break;
      const ActionRun run{context_, action, table_,
                          &action != &update_.actions.back() ? &action + 1 : nullptr, is_set};
      std::visit([&](const auto& what) { run_action(what, run); }, action.what);
      ++context_.updates;
    }
  }

  const plan::Update& update_;
  Table table_;
  size_t next_ = 0;
  bool has_run_ = false;
};

}  // namespace

void run_action(const bound::Set& set, const ActionRun& run) {
  for (size_t row = 0; row < run.table.size(); ++row) {
    check_interrupts();
    if (!run.is_set.empty() && run.is_set[row] != 0) continue;
    run.table.load(run.context.frame, run.action.used, row, 1);
    apply_set(set, run.context, 0);
  }
  run.is_set.clear();
}

// All targets are evaluated before any is deleted, and relationships go before their nodes.
void run_action(const bound::Delete& removal, const ActionRun& run) {
  ValueList entities;
  for (size_t row = 0; row < run.table.size(); ++row) {
    check_interrupts();
    run.table.load(run.context.frame, run.action.used, row, 1);
    for (const ExprPtr& expr : removal.targets) {
      const Value target = evaluate(*expr, run.context, 0);
      require_type(target, types::entity | Type::Path, "argument of DELETE", expr->offset);
      const auto parts = target.is(Type::Path) ? target.as_path() : std::span(&target, 1);
      entities.insert(entities.end(), parts.begin(), parts.end());
    }
  }
  Graph& graph = run.context.graph();
  for (const Value& entity : entities) {
    check_interrupts();
    if (entity.is(Type::Relationship)) graph.delete_relationship(entity);
  }
  for (const Value& entity : entities) {
    check_interrupts();
    if (entity.is(Type::Node)) graph.delete_node(entity, removal.detach);
  }
}

OperatorPtr make_operator(const plan::Update& update, const Wiring& wiring) {
  return std::make_unique<Update>(update, wiring);
}

}  // namespace tendril::executor
