// Label propagation as LDBC Graphalytics defines it: all vertices change at once, each to the label
// that weighs most among its neighbours, and of several to the lowest.
#include "algorithms/communities.h"
#include "value/interrupts.h"

namespace tendril::algorithms {

Array<Vertex> propagate_labels(const Adjacency& graph, int64_t iterations) {
  Array<Vertex> labels = all_vertices(graph.size());
  Array<Vertex> next(graph.size());
  Tally votes(graph.size());
  for (int64_t iteration = 0; iteration < iterations; ++iteration) {
    for (Vertex vertex = 0; vertex < graph.size(); ++vertex) {
      check_interrupts();
      for (size_t arc = graph.first(vertex); arc < graph.last(vertex); ++arc) {
        if (graph.weight(arc) > 0) votes.add(labels[graph.targets[arc]], graph.weight(arc));
      }
      Vertex best = labels[vertex];
      for (const Vertex label : votes.keys()) {
        if (std::pair(votes[label], best) > std::pair(votes[best], label)) best = label;
      }
      next[vertex] = best;
      votes.clear();
    }
    if (next == labels) break;
    labels.swap(next);
  }
  return labels;
}

}  // namespace tendril::algorithms
