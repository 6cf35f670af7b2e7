// Expressions as text, for EXPLAIN. The text is for people, and is cut short where it is long.
#pragma once

#include "planner/plan.h"

namespace tendril::plan {

// The variable's name, or one made up from its number.
std::string name_of(Slot slot, const Plan& plan);
std::string text_of(const bound::Expr& expr, const Plan& plan);

}  // namespace tendril::plan
