// The local clustering coefficient, as LDBC Graphalytics defines it. Each triangle is found once,
// from its corner with the fewest neighbours, so that a hub costs no more than its arcs.
#include <algorithm>

#include "algorithms/scores.h"
#include "value/interrupts.h"

namespace tendril::algorithms {
namespace {

// Keeps each pair of neighbours at its lesser end, weighed by how many ways the two are linked.
Adjacency orient_upwards(const Adjacency& directed, const Adjacency& undirected) {
  const auto rank = [&](Vertex vertex) {
    return std::pair(undirected.neighbours(vertex).size(), vertex);
  };
  const auto links = [&](Vertex from, Vertex to) {
    const std::span<const Vertex> neighbours = directed.neighbours(from);
    return std::binary_search(neighbours.begin(), neighbours.end(), to) ? 1 : 0;
  };
  Adjacency upwards;
  upwards.targets.reserve(undirected.targets.size() / 2);
  upwards.weights.reserve(undirected.targets.size() / 2);
  for (Vertex vertex = 0; vertex < undirected.size(); ++vertex) {
    check_interrupts();
    for (const Vertex neighbour : undirected.neighbours(vertex)) {
      if (rank(neighbour) < rank(vertex)) continue;
      upwards.targets.push_back(neighbour);
      upwards.weights.push_back(links(vertex, neighbour) + links(neighbour, vertex));
    }
    upwards.starts.push_back(upwards.targets.size());
  }
  return upwards;
}

}  // namespace

Array<double> clustering(const Adjacency& directed, const Adjacency& undirected) {
  const Adjacency upwards = orient_upwards(directed, undirected);
  Array<double> scores(upwards.size());
  Tally from_a(upwards.size());
  for (Vertex a = 0; a < upwards.size(); ++a) {
    for (size_t ac = upwards.first(a); ac < upwards.last(a); ++ac) {
      from_a.add(upwards.targets[ac], upwards.weights[ac]);
    }
    for (const Vertex b : from_a.keys()) {
      check_interrupts();
      for (size_t bc = upwards.first(b); bc < upwards.last(b); ++bc) {
        const Vertex c = upwards.targets[bc];
        if (from_a[c] == 0) continue;
        scores[a] += upwards.weights[bc];
        scores[b] += from_a[c];
        scores[c] += from_a[b];
      }
    }
    from_a.clear();
  }
  for (Vertex vertex = 0; vertex < upwards.size(); ++vertex) {
    const auto degree = static_cast<double>(undirected.neighbours(vertex).size());
    if (degree > 1) scores[vertex] /= degree * (degree - 1);
  }
  return scores;
}

}  // namespace tendril::algorithms
