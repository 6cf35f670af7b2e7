// Asks simple EXISTS conditions of a batch of rows at once, instead of running a subquery for each.
#include <algorithm>

#include "planner/parts.h"
#include "planner/passes.h"
#include "value/interrupts.h"

namespace tendril::plan {
namespace {

using bound::Op;

bool reads_columns_as_they_are(const bound::Expr& exists) {
  for (size_t i = 0; i < exists.args.size(); ++i) {
    if (!exists.args[i]->is_variable(exists.locals[i])) return false;
  }
  return true;
}

// A subquery for one row stops at its first match. In a batch, only these steps do no more work
// than that: a single relationship, with nothing to test afterwards.
bool is_one_hop(const Pipeline& pipeline) {
  const std::vector<Step>& steps = pipeline.steps;
  const Operation& last = steps.back().operation;
  return (std::holds_alternative<Expand>(last) || std::holds_alternative<Connect>(last)) &&
         std::all_of(steps.begin() + 1, steps.end() - 1, [](const Step& step) {
           return std::holds_alternative<LabelFilter>(step.operation);
         });
}

}  // namespace

void use_semi_joins(Pipeline& pipeline, Plan& plan, const SubqueryPlanner& plan_subquery) {
  check_depth();
  for (size_t at = 1; at < pipeline.steps.size(); ++at) {
    Step& step = pipeline.steps[at];
    for_each_pipeline(step.operation,
                      [&](Pipeline& inner) { use_semi_joins(inner, plan, plan_subquery); });
    const auto* filter = std::get_if<Filter>(&step.operation);
    if (filter == nullptr) continue;
    const bool negated = filter->condition->op == Op::Not;
    const bound::Expr& exists = negated ? *filter->condition->args[0] : *filter->condition;
    if (exists.op != Op::Exists || !reads_columns_as_they_are(exists)) continue;
    Pipeline inner = plan_subquery(*exists.query, pipeline.steps[at - 1].rows);
    if (!is_one_hop(inner)) continue;
    inner.results.clear();
    Apply apply{.origin = plan.new_slot(Type::Integer),
                .keeps = negated ? Apply::Keeps::Unmatched : Apply::Keeps::Matched};
    apply.branches.push_back(std::move(inner));
    step.operation = std::move(apply);
    step.cost = pipeline.steps[at - 1].rows;
  }
}

}  // namespace tendril::plan
