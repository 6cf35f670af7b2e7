#include "algorithms/components.h"

#include <algorithm>

#include "value/interrupts.h"

namespace tendril::algorithms {

Array<Vertex> DisjointSets::lowest_members() && {
  for (Vertex& parent : parents_) parent = parents_[parent];
  return std::move(parents_);
}

Array<Vertex> weak_components(const Adjacency& graph) {
  DisjointSets sets(graph.size());
  for (Vertex vertex = 0; vertex < graph.size(); ++vertex) {
    check_interrupts();
    for (const Vertex neighbour : graph.neighbours(vertex)) sets.join(vertex, neighbour);
  }
  return std::move(sets).lowest_members();
}

// Tarjan's algorithm, with a stack of its own, since a path may be as long as the graph.
Array<Vertex> strong_components(const Adjacency& graph) {
  struct Visit {
    Vertex vertex;
    Vertex earliest;  // the lowest rank among the open vertices that it reaches
    size_t arc;
  };
  Array<Vertex> components(graph.size(), no_vertex);
  Array<Vertex> ranks(graph.size(), no_vertex);
  Array<Vertex> open;
  Array<Visit> path;
  Vertex next_rank = 0;
  const auto enter = [&](Vertex vertex) {
    path.push_back({vertex, next_rank, graph.first(vertex)});
    open.push_back(vertex);
    ranks[vertex] = next_rank++;
  };

  for (Vertex start = 0; start < graph.size(); ++start) {
    if (ranks[start] == no_vertex) enter(start);
    while (!path.empty()) {
      check_interrupts();
      Visit& visit = path.back();
      if (visit.arc < graph.last(visit.vertex)) {
        const Vertex next = graph.targets[visit.arc++];
        if (ranks[next] == no_vertex) {
          enter(next);
        } else if (components[next] == no_vertex) {
          visit.earliest = std::min(visit.earliest, ranks[next]);
        }
        continue;
      }
      const Visit done = visit;
      path.pop_back();
      if (done.earliest < ranks[done.vertex]) {
        path.back().earliest = std::min(path.back().earliest, done.earliest);
        continue;
      }
      for (; components[done.vertex] == no_vertex; open.pop_back()) {
        components[open.back()] = done.vertex;
      }
    }
  }
  name_by_lowest_member(components);
  return components;
}

}  // namespace tendril::algorithms
