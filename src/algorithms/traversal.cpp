// Breadth-first and depth-first search.
#include <algorithm>

#include "algorithms/search.h"
#include "value/interrupts.h"

namespace tendril::algorithms {
namespace {

// Ids are dense, so 64 of them share an entry.
class SeenNodes {
 public:
  bool insert(NodeId node) {
    const auto id = static_cast<int64_t>(node);
    const uint64_t bit = uint64_t{1} << (id % 64);
    uint64_t& word = words_[NodeId{id - id % 64}];
    return (std::exchange(word, word | bit) & bit) == 0;
  }

 private:
  NodeMap<uint64_t> words_;
};

}  // namespace

Array<NodeAtDepth> breadth_first(Subgraph& subgraph, NodeId start, int64_t max_depth) {
  if (!subgraph.contains(start)) return {};
  Neighbourhood neighbourhood(subgraph);
  SeenNodes seen;
  seen.insert(start);
  Array<NodeAtDepth> found{{start, 0}};
  Array<NodeId> batch;
  for (size_t next = 0; next < found.size() && found[next].depth < max_depth;) {
    const int64_t depth = found[next].depth;
    batch.clear();
    while (next < found.size() && found[next].depth == depth && batch.size() < frontier_batch) {
      batch.push_back(found[next++].node);
    }
    for (const Hop& hop : neighbourhood.hops_of(batch)) {
      if (seen.insert(hop.neighbour)) found.push_back({hop.neighbour, depth + 1});
    }
  }
  return found;
}

Array<NodeAtDepth> depth_first(Subgraph& subgraph, NodeId start, int64_t max_depth) {
  if (!subgraph.contains(start)) return {};
  Neighbourhood neighbourhood(subgraph);
  SeenNodes seen;
  Array<NodeAtDepth> found;
  Array<NodeAtDepth> pending{{start, 0}};
  while (!pending.empty()) {
    check_interrupts();
    const NodeAtDepth visit = pending.back();
    pending.pop_back();
    if (!seen.insert(visit.node)) continue;
    found.push_back(visit);
    if (visit.depth == max_depth) continue;
    const std::span<const Hop> hops = neighbourhood.hops_of({&visit.node, 1});
    for (size_t i = hops.size(); i-- > 0;) pending.push_back({hops[i].neighbour, visit.depth + 1});
  }
  return found;
}

}  // namespace tendril::algorithms
