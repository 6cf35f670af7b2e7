// Root-cause analysis: the relationships that lead to a node, strong and recent enough to matter.
#pragma once

#include "algorithms/subgraph.h"

namespace tendril::algorithms {

// Times are in milliseconds since the epoch.
struct CauseOptions {
  int64_t max_depth = any_depth;
  double min_weight = 0;
  std::string time_key = "time";
  std::optional<double> from;
  std::optional<double> to;
  std::optional<double> half_life;
  double at = 0;  // the time to which ages are measured
};

struct Cause {
  Hop hop;  // its neighbour is the cause
  int64_t depth;
  double weight;
  Value path;  // from the cause to the effect
};

// Each relationship once, at its least depth: nearest first, and then strongest first. The hops of
// `subgraph` must lead from effects to their causes.
Array<Cause> causes(Subgraph& subgraph, NodeId effect, const CauseOptions& options);

// Of a date, a datetime, ISO 8601 text or a number of milliseconds; nothing for other values.
std::optional<double> epoch_millis(const Value& time);

}  // namespace tendril::algorithms
