// From a bound statement to a plan for one graph.
#pragma once

#include "planner/options.h"
#include "planner/plan.h"
#include "planner/statistics.h"

namespace tendril::plan {

Plan make_plan(const bound::Statement& statement, Statistics& statistics, Schema& schema,
               const Options& options);

}  // namespace tendril::plan
