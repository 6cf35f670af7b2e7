#include "algorithms/adjacency.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "value/faults.h"
#include "value/interrupts.h"

namespace tendril::algorithms {
namespace {

constexpr size_t hop_batch = 2048;

// Leaves the number of each vertex's arcs in the place after its start.
void read_arcs(Subgraph& subgraph, std::span<const NodeId> nodes, Adjacency& graph) {
  const std::unique_ptr<Expansion> expansion = subgraph.expand();
  if (!expansion) return;
  // The estimate counts dead relationships too, so it alone must not exhaust the memory.
  const size_t expected = std::min(subgraph.expected_hops(), memory::limit() / 32);
  graph.targets.reserve(expected);
  if (subgraph.is_weighted()) graph.weights.reserve(expected);

  const VertexIndex index(nodes);
  Array<Hop> hops(hop_batch);
  Array<Vertex> targets(hop_batch);
  expansion->start(nodes);
  while (const size_t count = expansion->next(hops)) {
    check_interrupts();
    size_t kept = 0;
    for (size_t i = 0; i < count; ++i) {
      const Vertex target = index.find(hops[i].neighbour);
      if (target == no_vertex) continue;
      ++graph.starts[hops[i].origin + 1];
      if (kept != i) hops[kept] = hops[i];
      targets[kept++] = target;
    }
    graph.targets.insert(graph.targets.end(), targets.data(), targets.data() + kept);
    if (subgraph.is_weighted()) subgraph.read_weights({hops.data(), kept}, graph.weights);
  }
}

void sort_arcs(Adjacency& graph) {
  Array<std::pair<Vertex, double>> arcs;
  for (Vertex vertex = 0; vertex < graph.size(); ++vertex) {
    check_interrupts();
    const size_t first = graph.first(vertex);
    Vertex* const begin = graph.targets.data() + first;
    Vertex* const end = graph.targets.data() + graph.last(vertex);
    if (std::adjacent_find(begin, end, std::greater_equal<>()) == end) continue;
    if (graph.weights.empty()) {
      std::sort(begin, end);
      continue;
    }
    arcs.clear();
    for (size_t arc = first; arc < graph.last(vertex); ++arc) {
      arcs.emplace_back(graph.targets[arc], graph.weights[arc]);
    }
    std::sort(arcs.begin(), arcs.end());
    for (size_t i = 0; i < arcs.size(); ++i) std::tie(begin[i], graph.weights[first + i]) = arcs[i];
  }
}

}  // namespace

VertexIndex::VertexIndex(std::span<const NodeId> nodes)
    : nodes_(nodes), lowest_(static_cast<uint64_t>(nodes.front())) {
  if (nodes.size() >= no_vertex) {
    throw Error(faults::limit_exceeded,
                "an algorithm can run on at most " + std::to_string(no_vertex - 1) + " nodes");
  }
  constexpr uint64_t most_slots_per_node = 16;
  const uint64_t slots = place(nodes.back()) + 1;
  is_consecutive_ = slots == nodes.size();
  if (is_consecutive_ || slots > most_slots_per_node * nodes.size()) return;
  table_.assign(slots, no_vertex);
  for (Vertex vertex = 0; vertex < nodes.size(); ++vertex) table_[place(nodes[vertex])] = vertex;
}

double Adjacency::strength(Vertex vertex) const {
  if (weights.empty()) return static_cast<double>(last(vertex) - first(vertex));
  return std::accumulate(weights.data() + first(vertex), weights.data() + last(vertex), 0.0);
}

double Adjacency::undirected_strength(Vertex vertex) const {
  double sum = 0;
  for (size_t arc = first(vertex); arc < last(vertex); ++arc) {
    sum += weight(arc) * (targets[arc] == vertex ? 2 : 1);
  }
  return sum;
}

void Adjacency::simplify() {
  size_t kept = 0;
  for (Vertex vertex = 0; vertex < size(); ++vertex) {
    check_interrupts();
    Vertex previous = no_vertex;
    for (size_t arc = std::exchange(starts[vertex], kept); arc < last(vertex); ++arc) {
      if (targets[arc] == vertex || targets[arc] == previous) continue;
      if (!weights.empty()) weights[kept] = weights[arc];
      targets[kept++] = previous = targets[arc];
    }
  }
  starts.back() = kept;
  targets.resize(kept);
  if (!weights.empty()) weights.resize(kept);
}

Adjacency read_adjacency(Subgraph& subgraph, std::span<const NodeId> nodes) {
  Adjacency graph;
  if (nodes.empty()) return graph;
  graph.starts.resize(nodes.size() + 1);
  read_arcs(subgraph, nodes, graph);
  std::partial_sum(graph.starts.begin(), graph.starts.end(), graph.starts.begin());
  sort_arcs(graph);
  // Twice, because loops may count double.
  if (std::isinf(2 * std::accumulate(graph.weights.begin(), graph.weights.end(), 0.0))) {
    throw Error(faults::out_of_range, "the sum of the weights is out of range");
  }
  return graph;
}

Array<Vertex> all_vertices(Vertex size) {
  Array<Vertex> vertices(size);
  std::iota(vertices.begin(), vertices.end(), 0);
  return vertices;
}

void name_by_lowest_member(Array<Vertex>& groups) {
  Array<Vertex> lowest(groups.size(), no_vertex);
  for (Vertex vertex = 0; vertex < groups.size(); ++vertex) {
    Vertex& name = lowest[groups[vertex]];
    if (name == no_vertex) name = vertex;
    groups[vertex] = name;
  }
}

}  // namespace tendril::algorithms
