// A subgraph as compact arrays (compressed sparse rows), for algorithms that need all of it.
#pragma once

#include <algorithm>

#include "algorithms/subgraph.h"

namespace tendril::algorithms {

// A node's position among those of the subgraph, in id order.
using Vertex = uint32_t;
inline constexpr Vertex no_vertex = UINT32_MAX;

// Finds a node's vertex. This is done for every relationship, so ids that are consecutive need only
// a subtraction, and ids that are dense a table.
class VertexIndex {
 public:
  // `nodes` is in order and not empty, and must outlive the index.
  explicit VertexIndex(std::span<const NodeId> nodes);

  // Gives no_vertex for any other node.
  Vertex find(NodeId node) const {
    const uint64_t at = place(node);
    if (is_consecutive_) return at < nodes_.size() ? static_cast<Vertex>(at) : no_vertex;
    if (!table_.empty()) return at < table_.size() ? table_[at] : no_vertex;
    const auto found = std::lower_bound(nodes_.begin(), nodes_.end(), node);
    return found != nodes_.end() && *found == node ? found - nodes_.begin() : no_vertex;
  }

 private:
  uint64_t place(NodeId node) const { return static_cast<uint64_t>(node) - lowest_; }

  std::span<const NodeId> nodes_;
  uint64_t lowest_;
  bool is_consecutive_;
  Array<Vertex> table_;
};

// The arcs of vertex v are first(v) to last(v), exclusive.
struct Adjacency {
  Vertex size() const { return static_cast<Vertex>(starts.size() - 1); }
  size_t first(Vertex vertex) const { return starts[vertex]; }
  size_t last(Vertex vertex) const { return starts[vertex + 1]; }
  std::span<const Vertex> neighbours(Vertex vertex) const {
    return {targets.data() + first(vertex), targets.data() + last(vertex)};
  }
  double weight(size_t arc) const { return weights.empty() ? 1 : weights[arc]; }
  // The sum of the weights of its arcs.
  double strength(Vertex vertex) const;
  // The same, with loops counted twice: the degree in an undirected graph.
  double undirected_strength(Vertex vertex) const;

  // Drops loops, and of parallel arcs all but the lightest. The arcs must be in order.
  void simplify();

  Array<size_t> starts{0};
  Array<Vertex> targets;
  Array<double> weights;  // empty if all are 1
};

// `nodes` are those of the subgraph. With Direction::Both, a relationship gives an arc at each end,
// and a loop gives one. Each vertex has its arcs in order of target and weight, so that no result
// depends on how the store has laid them out.
Adjacency read_adjacency(Subgraph& subgraph, std::span<const NodeId> nodes);

// Sums weights by vertex, and is emptied in time proportional to what it holds.
class Tally {
 public:
  explicit Tally(Vertex size) : sums_(size, absent) {}

  void add(Vertex key, double weight) {
    if (sums_[key] == absent) {
      sums_[key] = 0;
      keys_.push_back(key);
    }
    sums_[key] += weight;
  }
  double operator[](Vertex key) const { return sums_[key] == absent ? 0 : sums_[key]; }
  // In the order in which they were first added.
  std::span<const Vertex> keys() const { return keys_; }
  void clear() {
    for (const Vertex key : keys_) sums_[key] = absent;
    keys_.clear();
  }

 private:
  static constexpr double absent = -1;

  Array<double> sums_;
  Array<Vertex> keys_;
};

// The vertices from 0 to size - 1.
Array<Vertex> all_vertices(Vertex size);
// Renames each group, whose name is below the number of vertices, after its lowest member.
void name_by_lowest_member(Array<Vertex>& groups);

}  // namespace tendril::algorithms
