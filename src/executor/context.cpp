#include "executor/context.h"

#include "executor/row_set.h"
#include "executor/runner.h"

namespace tendril::executor {

Context::Context(const plan::Plan& plan, Store& store, Clock clock, bool timed)
    : plan(plan),
      frame(plan.variables.size()),
      computed_once(plan.once_count),
      counters(plan.step_count),
      timed(timed),
      graph_(store),
      call_context_{graph_, clock},
      subqueries_(plan.subqueries.size()) {}

Context::~Context() = default;

Runner& Context::root() {
  if (!root_) root_ = std::make_unique<Runner>(plan.root, *this);
  return *root_;
}

Runner& Context::subquery(size_t index) {
  std::unique_ptr<Runner>& runner = subqueries_[index];
  if (!runner) runner = std::make_unique<Runner>(plan.subqueries[index], *this);
  return *runner;
}

void Context::release_cursors() {
  root().release();
  for (const std::unique_ptr<Runner>& runner : subqueries_) {
    if (runner) runner->release();
  }
}

}  // namespace tendril::executor
