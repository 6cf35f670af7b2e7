// Searches from one node. They read only what they reach, and find nothing if the node is outside
// the subgraph.
#pragma once

#include "algorithms/subgraph.h"

namespace tendril::algorithms {

struct NodeAtDepth {
  NodeId node;
  int64_t depth;
};

// In the order of their visit, in which a node's neighbours are taken by id.
Array<NodeAtDepth> breadth_first(Subgraph& subgraph, NodeId start, int64_t max_depth);
Array<NodeAtDepth> depth_first(Subgraph& subgraph, NodeId start, int64_t max_depth);

struct NodeAtDistance {
  NodeId node;
  double distance;
};
struct PathWithCost {
  Value path;
  double cost;
};

// Over the paths of at most `max_depth` relationships. Nearest first.
Array<NodeAtDistance> distances(Subgraph& subgraph, NodeId start, int64_t max_depth);
std::optional<PathWithCost> shortest_path(Subgraph& subgraph, NodeId start, NodeId goal,
                                          int64_t max_depth);

}  // namespace tendril::algorithms
