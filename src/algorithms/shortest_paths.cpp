// Dijkstra's algorithm, with an optional bound on the number of relationships.
//
// Under such a bound the cheapest way to a node may be too long to go on from. So a node is reached
// again, at a higher cost, whenever that takes fewer relationships than every earlier way.
#include <algorithm>
#include <cmath>
#include <queue>

#include "algorithms/search.h"
#include "value/faults.h"
#include "value/interrupts.h"

namespace tendril::algorithms {
namespace {

class Dijkstra {
 public:
  struct Way {
    double cost;
    int64_t depth;
    Hop last;         // leads to the node
    size_t previous;  // among the ways taken
  };

  Dijkstra(Subgraph& subgraph, NodeId start, int64_t max_depth)
      : subgraph_(subgraph), neighbourhood_(subgraph), max_depth_(max_depth) {
    if (subgraph.contains(start)) offer({0, 0, {.neighbour = start}, 0});
  }

  // The cheapest way to the next nearest node, or null. Valid until the next call.
  const Way* next() {
    while (true) {
      check_interrupts();
      if (extended_ < taken_.size()) extend(extended_++);
      if (queue_.empty()) return nullptr;
      const Way way = queue_.top();
      queue_.pop();
      Progress& progress = progress_[way.last.neighbour];
      if (bounded_depth(way) >= progress.taken_depth) continue;
      if (std::isinf(way.cost)) throw Error(faults::out_of_range, "a distance is out of range");
      taken_.push_back(way);
      if (std::exchange(progress.taken_depth, bounded_depth(way)) == any_depth) {
        return &taken_.back();
      }
    }
  }

  Value path_of(const Way& end) const {
    ValueList elements{Value::node(end.last.neighbour)};
    for (const Way* way = &end; way->depth > 0; way = &taken_[way->previous]) {
      elements.push_back(Value::relationship(way->last.id, way->last.type));
      elements.push_back(Value::node(taken_[way->previous].last.neighbour));
    }
    std::reverse(elements.begin(), elements.end());
    return Value::path(std::move(elements));
  }

 private:
  struct Progress {
    double offered_cost = INFINITY;  // of the cheapest way that has been offered
    int64_t offered_depth = any_depth;
    int64_t taken_depth = any_depth;  // of the last way that has been taken
  };
  struct Dearer {
    bool operator()(const Way& a, const Way& b) const {
      return std::tie(a.cost, a.depth, a.last.neighbour, a.last.id) >
             std::tie(b.cost, b.depth, b.last.neighbour, b.last.id);
    }
  };

  // Without a bound, all ways are as short as each other.
  int64_t bounded_depth(const Way& way) const { return max_depth_ == any_depth ? 0 : way.depth; }

  void offer(const Way& way) {
    Progress& progress = progress_[way.last.neighbour];
    if (way.cost < progress.offered_cost) {
      progress.offered_cost = way.cost;
      progress.offered_depth = bounded_depth(way);
    } else if (bounded_depth(way) >= std::min(progress.offered_depth, progress.taken_depth)) {
      return;
    }
    queue_.push(way);
  }

  void extend(size_t place) {
    const Way& way = taken_[place];
    if (way.depth == max_depth_) return;
    const std::span<const Hop> hops = neighbourhood_.hops_of({&way.last.neighbour, 1});
    weights_.clear();
    subgraph_.read_weights(hops, weights_);
    for (size_t i = 0; i < hops.size(); ++i) {
      check_interrupts();
      offer({way.cost + weights_[i], way.depth + 1, hops[i], place});
    }
  }

  Subgraph& subgraph_;
  Neighbourhood neighbourhood_;
  int64_t max_depth_;
  NodeMap<Progress> progress_;
  std::priority_queue<Way, Array<Way>, Dearer> queue_;
  Array<Way> taken_;
  size_t extended_ = 0;
  Array<double> weights_;
};

}  // namespace

Array<NodeAtDistance> distances(Subgraph& subgraph, NodeId start, int64_t max_depth) {
  Array<NodeAtDistance> found;
  Dijkstra search(subgraph, start, max_depth);
  while (const Dijkstra::Way* way = search.next())
    found.push_back({way->last.neighbour, way->cost});
  return found;
}

std::optional<PathWithCost> shortest_path(Subgraph& subgraph, NodeId start, NodeId goal,
                                          int64_t max_depth) {
  Dijkstra search(subgraph, start, max_depth);
  while (const Dijkstra::Way* way = search.next()) {
    if (way->last.neighbour == goal) return PathWithCost{search.path_of(*way), way->cost};
  }
  return std::nullopt;
}

}  // namespace tendril::algorithms
