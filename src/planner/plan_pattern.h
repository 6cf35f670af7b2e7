// Planning one pattern.
#pragma once

#include "planner/pattern_graph.h"

namespace tendril::plan {

// Appends the steps that match the pattern for each row of the pipeline.
void plan_pattern(const bound::Pattern& pattern, Environment& environment, Pipeline& pipeline);

}  // namespace tendril::plan
