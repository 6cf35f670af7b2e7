// The pass that lets a ranking procedure stop at the query's LIMIT.
#pragma once

#include "planner/plan.h"

namespace tendril::plan {

// For a call whose rows all reach a LIMIT, unsorted or sorted by falling score.
void limit_rankings(Pipeline& pipeline);

}  // namespace tendril::plan
