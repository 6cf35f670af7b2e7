// PageRank by power iteration, as LDBC Graphalytics defines it.
#include <cmath>

#include "algorithms/scores.h"
#include "value/interrupts.h"

namespace tendril::algorithms {
namespace {

// Adds to `received` what each vertex passes along its arcs, and returns what could go nowhere.
double spread_scores(const Adjacency& graph, const Array<double>& scores, Array<double>& received) {
  double stranded = 0;
  for (Vertex vertex = 0; vertex < graph.size(); ++vertex) {
    check_interrupts();
    const double strength = graph.strength(vertex);
    if (strength == 0) {
      stranded += scores[vertex];
    } else if (graph.weights.empty()) {
      const double share = scores[vertex] / strength;
      for (const Vertex neighbour : graph.neighbours(vertex)) received[neighbour] += share;
    } else {
      for (size_t arc = graph.first(vertex); arc < graph.last(vertex); ++arc) {
        received[graph.targets[arc]] += scores[vertex] * (graph.weights[arc] / strength);
      }
    }
  }
  return stranded;
}

}  // namespace

Array<double> page_rank(const Adjacency& graph, const PageRankOptions& options) {
  if (graph.size() == 0) return {};
  const double size = graph.size();
  Array<double> scores(graph.size(), 1 / size);
  Array<double> received(graph.size());
  for (int64_t iteration = 0; iteration < options.iterations; ++iteration) {
    const double stranded = spread_scores(graph, scores, received);
    const double base = (1 - options.damping + options.damping * stranded) / size;
    double change = 0;
    for (Vertex vertex = 0; vertex < graph.size(); ++vertex) {
      const double score = base + options.damping * std::exchange(received[vertex], 0);
      change += std::abs(score - std::exchange(scores[vertex], score));
    }
    if (change <= options.tolerance) break;
  }
  return scores;
}

}  // namespace tendril::algorithms
