// Connected components. Each vertex gets the lowest vertex of its component.
#pragma once

#include "algorithms/adjacency.h"

namespace tendril::algorithms {

// Union-find with path halving, in which a parent is never higher than its child.
class DisjointSets {
 public:
  explicit DisjointSets(Vertex size) : parents_(all_vertices(size)) {}

  void join(Vertex a, Vertex b) {
    if (parents_[a] == parents_[b]) return;
    const Vertex first = root_of(a);
    const Vertex second = root_of(b);
    parents_[std::max(first, second)] = std::min(first, second);
  }
  Array<Vertex> lowest_members() &&;

 private:
  Vertex root_of(Vertex vertex) {
    while (parents_[vertex] != vertex) vertex = parents_[vertex] = parents_[parents_[vertex]];
    return vertex;
  }

  Array<Vertex> parents_;
};

// Ignores the direction of the arcs.
Array<Vertex> weak_components(const Adjacency& graph);
Array<Vertex> strong_components(const Adjacency& graph);

}  // namespace tendril::algorithms
