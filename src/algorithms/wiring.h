// A hash of how a graph's nodes are linked, which does not depend on their ids.
#pragma once

#include "algorithms/adjacency.h"

namespace tendril::algorithms {

class Wiring {
 public:
  // `content` is a well-mixed hash. All nodes come first, in id order.
  void add_node(NodeId node, uint64_t content);
  void add_relationship(NodeId source, NodeId target, uint64_t content);

  // Equal for graphs that differ only in their ids. Other graphs share it only if their nodes look
  // alike for several hops around, and lie in components with the same nodes. Call it once.
  uint64_t hash();

 private:
  struct Link {
    Vertex source;
    Vertex target;
    uint64_t content;
  };

  void colour_by_component();

  Array<NodeId> nodes_;
  std::optional<VertexIndex> index_;
  Array<uint64_t> colours_;
  Array<Link> links_;
};

}  // namespace tendril::algorithms
