// Turning the repeated links of a pattern, and its shortest paths, into walks.
#pragma once

#include "planner/plan.h"

namespace tendril::plan {

Segment make_segment(const bound::Link& link, bool backward);
Shortest make_shortest(bound::Selection selection, bool backward,
                       const std::vector<bound::Variable>& variables);

}  // namespace tendril::plan
