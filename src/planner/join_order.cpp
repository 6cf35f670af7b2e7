// Dynamic programming over the sets of bound elements, which keeps only the most promising sets of
// each size. It is exact for small patterns, and takes polynomial time for large ones.
#include "planner/join_order.h"

#include <algorithm>

#include "planner/costs.h"
#include "value/faults.h"
#include "value/interrupts.h"

namespace tendril::plan {
namespace {

using Done = PatternGraph::Done;

constexpr size_t beam_width = 24;

struct State {
  Done done;
  size_t count = 0;
  std::vector<Move> moves;
  double rows = 1;
  double cost = 0;
  Slot scanned = no_slot;  // a node that comes in order of id

  // Rows are work still to come.
  double promise() const { return cost + rows * cost::expansion; }
};

[[noreturn]] void fail_circular() {
  throw Error(faults::not_supported, "shortest paths cannot depend on each other");
}

bool can_select(const PatternGraph& graph, size_t element, const Done& done) {
  const auto& links = graph.pattern().selections[element - graph.first_selection()].links;
  return graph.is_bound(links.front().from, done) && graph.is_bound(links.back().to, done) &&
         graph.is_ready(element, done);
}

class Search {
 public:
  explicit Search(const PatternGraph& graph) : graph_(graph), levels_(graph.size() + 1) {}

  std::vector<Move> run(double rows) {
    const Done none(graph_.size());
    levels_[0][none] = {none, 0, {}, std::max(rows, 1.0), 0};
    for (size_t count = 0; count < graph_.size(); ++count) {
      std::vector<const State*> states;
      for (const auto& entry : levels_[count]) states.push_back(&entry.second);
      std::stable_sort(states.begin(), states.end(),
                       [](const State* a, const State* b) { return a->promise() < b->promise(); });
      states.resize(std::min(states.size(), beam_width));
      for (const State* state : states) extend(*state);
    }
    if (levels_.back().empty()) fail_circular();
    return levels_.back().begin()->second.moves;
  }

 private:
  void extend(const State& state) {
    check_interrupts();
    const bound::Pattern& pattern = graph_.pattern();
    for (size_t element = 0; element < graph_.size(); ++element) {
      if (state.done[element]) continue;
      if (element < graph_.first_link()) {
        const Slot node = pattern.nodes[element];
        const PatternGraph::Access access = graph_.node_access(node, state.done, state.rows);
        consider(state, {element}, {graph_.population(node), access.cost}, access.rows,
                 std::holds_alternative<NodeScan>(access.operation) ? node : no_slot);
      } else if (element < graph_.first_selection()) {
        extend_by_link(state, element, pattern.links[element - graph_.first_link()]);
      } else if (can_select(graph_, element, state.done)) {
        constexpr double visited = 100;
        consider(state, {element}, {1, visited * cost::trail}, 1);
      }
    }
  }

  void extend_by_link(const State& state, size_t element, const bound::Link& link) {
    if (!graph_.is_ready(element, state.done)) return;
    const bool has_from = graph_.is_bound(link.from, state.done);
    const bool has_to = graph_.is_bound(link.to, state.done);
    for (const bool backward : {false, true}) {
      if (!(backward ? has_to : has_from)) continue;
      Estimate estimate = graph_.follow(link, backward, state.done);
      const Slot from = backward ? link.to : link.from;
      if (from == state.scanned) {
        estimate.cost += cost::ordered_expansion - cost::expansion;
      } else if (graph_.population(from) > cost::nodes_in_cache) {
        estimate.cost += cost::scattered_expansion - cost::expansion;
      }
      consider(state, {element, backward}, estimate, estimate.rows);
    }
    if (const auto access = graph_.relationship_access(link, state.done)) {
      const double all = graph_.population(link.from) * graph_.follow(link, false, state.done).rows;
      consider(state, {element, false, true}, {all, access->cost}, access->rows);
    }
  }

  // `estimate.rows` is before any condition. `found` is what the move's operator really yields,
  // which is fewer where it uses an index.
  void consider(const State& state, const Move& move, const Estimate& estimate, double found,
                Slot scanned = no_slot) {
    State next = state;
    if (scanned != no_slot) next.scanned = scanned;
    next.moves.push_back(move);
    next.rows *= estimate.rows;
    next.cost += state.rows * estimate.cost;
    for (const size_t element : bound_by(move, graph_, state.done)) {
      next.done[element] = true;
      ++next.count;
      for (const size_t index : graph_.conditions_on(element)) {
        const PatternGraph::Condition& condition = graph_.conditions()[index];
        if (!PatternGraph::all_done(condition.needs, next.done)) continue;
        next.cost += std::min(next.rows, state.rows * found) * condition.cost;
        next.rows *= condition.share;
      }
    }
    // Trusting an estimate of almost no rows would make all later choices look alike.
    next.rows = std::clamp(next.rows, 0.1, 1e30);
    const auto [entry, is_new] = levels_[next.count].try_emplace(next.done, next);
    // An earlier move wins a near tie, which favours the order in which the pattern is written.
    if (!is_new && next.promise() < entry->second.promise() * 0.99) entry->second = std::move(next);
  }

  const PatternGraph& graph_;
  std::vector<std::map<Done, State>> levels_;  // by the number of bound elements
};

}  // namespace

PatternGraph::Elements bound_by(const Move& move, const PatternGraph& graph, const Done& done) {
  PatternGraph::Elements elements{move.element};
  if (move.element < graph.first_link() || move.element >= graph.first_selection()) return elements;
  const bound::Link& link = graph.pattern().links[move.element - graph.first_link()];
  for (const Slot end : {link.from, link.to}) {
    if (!graph.is_bound(end, done)) elements.push_back(*graph.element_of(end));
  }
  return elements;
}

std::vector<Move> cheapest_order(const PatternGraph& graph, double rows) {
  return Search(graph).run(rows);
}

std::vector<Move> written_order(const PatternGraph& graph) {
  std::vector<Move> moves;
  Done done(graph.size());
  const auto add = [&](const Move& move) {
    for (const size_t element : bound_by(move, graph, done)) done[element] = true;
    moves.push_back(move);
  };
  size_t element = graph.first_link();
  for (const bound::Link& link : graph.pattern().links) {
    const bool backward = !graph.is_bound(link.from, done) && graph.is_bound(link.to, done);
    if (!backward && !graph.is_bound(link.from, done)) add({*graph.element_of(link.from)});
    add({element++, backward});
  }
  for (element = 0; element < graph.first_link(); ++element) {
    if (!done[element]) add({element});
  }
  for (size_t left = graph.pattern().selections.size(); left > 0; --left) {
    element = graph.first_selection();
    while (element < graph.size() && (done[element] || !can_select(graph, element, done)))
      ++element;
    if (element == graph.size()) fail_circular();
    add({element});
  }
  return moves;
}

}  // namespace tendril::plan
