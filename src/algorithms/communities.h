// Groups of vertices that are linked more among themselves than with the rest. The graph must have
// been read with Direction::Both.
#pragma once

#include "algorithms/adjacency.h"

namespace tendril::algorithms {

// Each vertex gets the vertex whose label it ends up with.
Array<Vertex> propagate_labels(const Adjacency& graph, int64_t iterations);

struct LeidenOptions {
  double resolution = 1;
  int64_t iterations = 50;
  double tolerance = 1e-5;  // on one iteration's gain in modularity
  uint64_t seed = 0;
};

// Each vertex gets the lowest vertex of its community, which is connected.
Array<Vertex> leiden(const Adjacency& graph, const LeidenOptions& options);

}  // namespace tendril::algorithms
