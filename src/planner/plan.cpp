#include "planner/plan.h"

#include <algorithm>

#include "value/faults.h"

namespace tendril::plan {

void append(Pipeline& pipeline, Operation operation, double rows_per_row, double cost_per_row) {
  // Running and describing a pipeline recurse through its steps.
  constexpr size_t most_steps = 5000;
  if (pipeline.steps.size() >= most_steps) {
    throw Error(faults::too_deep,
                "query needs more than " + std::to_string(most_steps) + " operators in a row")
        .with_hint("Split it into statements, or pass its data as a list to UNWIND.");
  }
  constexpr double most_rows = 1e18;
  const double rows = pipeline.steps.back().rows;
  pipeline.steps.push_back(
      {std::move(operation), std::min(rows * rows_per_row, most_rows), rows * cost_per_row});
}

}  // namespace tendril::plan
