// Brandes' algorithm: one search from each vertex counts shortest paths, and a pass back over what
// it reached shares them out.
#include <cmath>
#include <limits>
#include <queue>

#include "algorithms/scores.h"
#include "value/faults.h"
#include "value/interrupts.h"

namespace tendril::algorithms {
namespace {

class PathCounter {
 public:
  explicit PathCounter(const Adjacency& graph) : graph_(graph), states_(graph.size()) {}

  void add_dependencies(Vertex source, Array<double>& scores) {
    states_[source] = {.distance = 0, .paths = 1};
    if (graph_.weights.empty()) {
      search_by_hops(source);
    } else {
      search_by_weight(source);
    }
    for (size_t i = order_.size(); i-- > 1;) scores[order_[i]] += dependency_of(order_[i]);
    for (const Vertex vertex : order_) states_[vertex] = {};
    order_.clear();
  }

 private:
  struct State {
    double distance = std::numeric_limits<double>::infinity();
    double paths = 0;
    // Set on the way back: what each path to this vertex is worth to those before it.
    double credit = 0;
    bool is_settled = false;
  };

  // Calls `improve` for each neighbour that the vertex brings nearer.
  template <class F>
  void relax(Vertex vertex, F improve) {
    check_interrupts();
    State& from = states_[vertex];
    from.is_settled = true;
    if (std::isinf(from.paths)) {
      throw Error(faults::out_of_range, "there are too many shortest paths to count");
    }
    for (size_t arc = graph_.first(vertex); arc < graph_.last(vertex); ++arc) {
      State& to = states_[graph_.targets[arc]];
      const double distance = from.distance + graph_.weight(arc);
      if (distance < to.distance) {
        to = {distance, from.paths};
        improve(graph_.targets[arc], distance);
      } else if (distance == to.distance && !to.is_settled) {
        to.paths += from.paths;
      }
    }
  }

  void search_by_hops(Vertex source) {
    order_.push_back(source);
    for (size_t next = 0; next < order_.size();) {
      relax(order_[next++], [&](Vertex vertex, double /*distance*/) { order_.push_back(vertex); });
    }
  }

  void search_by_weight(Vertex source) {
    queue_.emplace(0, source);
    while (!queue_.empty()) {
      const Vertex nearest = queue_.top().second;
      queue_.pop();
      if (states_[nearest].is_settled) continue;
      order_.push_back(nearest);
      relax(nearest, [&](Vertex vertex, double distance) { queue_.emplace(distance, vertex); });
    }
  }

  double dependency_of(Vertex vertex) {
    check_interrupts();
    State& from = states_[vertex];
    double credit = 0;
    for (size_t arc = graph_.first(vertex); arc < graph_.last(vertex); ++arc) {
      const State& to = states_[graph_.targets[arc]];
      if (to.distance == from.distance + graph_.weight(arc)) credit += to.credit;
    }
    from.credit = credit + 1 / from.paths;
    return credit * from.paths;
  }

  using Candidate = std::pair<double, Vertex>;

  const Adjacency& graph_;
  Array<State> states_;
  Array<Vertex> order_;  // nearest first
  std::priority_queue<Candidate, Array<Candidate>, std::greater<>> queue_;
};

}  // namespace

Array<double> betweenness(const Adjacency& graph) {
  Array<double> scores(graph.size());
  PathCounter counter(graph);
  for (Vertex source = 0; source < graph.size(); ++source) counter.add_dependencies(source, scores);
  return scores;
}

}  // namespace tendril::algorithms
