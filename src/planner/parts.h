// The parts of a step, whatever its kind, for the passes over a plan.
#pragma once

#include <functional>

#include "planner/plan.h"

namespace tendril::plan {

using ExprVisitor = std::function<void(ExprPtr&)>;

// Visits its own expressions: not those of nested pipelines, nor of an Update's actions.
void for_each_expression(Operation& operation, const ExprVisitor& visit);
void for_each_expression(Action& action, const ExprVisitor& visit);
void for_each_pipeline(Operation& operation, const std::function<void(Pipeline&)>& visit);

// The slots that it reads other than through expressions and nested pipelines.
Slots direct_inputs(const Operation& operation);
Slots direct_inputs(const Action& action);
// The slots that it can set.
Slots outputs(const Operation& operation);
Slots outputs(const Action& action);
// The slots that it sets for its own conditions alone.
Slots scratch_slots(const Operation& operation);
// The labels, or the one type, that it makes sure the entity has.
std::vector<std::string> names_ensured_by(const Operation& operation, Slot entity, Schema& schema);

// Whether the expression has one value throughout an execution.
bool is_invariant(const bound::Expr& expr);
// The Outcomes for which a comparison holds. Zero for any other operation.
unsigned accepted_outcomes(bound::Op op);

// The expression behind one that names a column of the steps, or else that one itself.
const ExprPtr& definition(const ExprPtr& expr, const std::vector<Step>& steps);

}  // namespace tendril::plan
