// From a bound statement to a plan for one graph.
#pragma once

#include "planner/plan.h"
#include "planner/statistics.h"

namespace tendril::plan {

// Without `optimize`, patterns are matched as written, with no index and no rewrite.
Plan make_plan(const bound::Statement& statement, Statistics& statistics, Schema& schema,
               bool optimize);

}  // namespace tendril::plan
