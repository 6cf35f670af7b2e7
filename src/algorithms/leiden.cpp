// The Leiden algorithm of Traag, Waltman and van Eck, which maximizes modularity.
//
// An iteration moves vertices between communities, splits each community into well-connected parts,
// makes each part one vertex of a smaller graph, and repeats on that until nothing merges. Gains
// are in units of weight: modularity times half the sum of all strengths.
#include <algorithm>
#include <random>

#include "algorithms/communities.h"
#include "algorithms/components.h"
#include "value/interrupts.h"

namespace tendril::algorithms {
namespace {

// Numbers the groups from zero, and returns how many there are.
Vertex renumber(Array<Vertex>& groups, Vertex bound) {
  Array<Vertex> numbers(bound, no_vertex);
  Vertex count = 0;
  for (Vertex& group : groups) {
    if (numbers[group] == no_vertex) numbers[group] = count++;
    group = numbers[group];
  }
  return count;
}

Array<double> sum_by_group(const Array<double>& values, const Array<Vertex>& groups, Vertex count) {
  Array<double> sums(count);
  for (size_t i = 0; i < values.size(); ++i) sums[groups[i]] += values[i];
  return sums;
}

// A vertex for each group. Arcs within one are left out, since no move changes what they add.
Adjacency contract(const Adjacency& graph, const Array<Vertex>& groups, Vertex count) {
  Array<Vertex> first_member(count, no_vertex);
  Array<Vertex> next_member(graph.size());
  for (Vertex vertex = graph.size(); vertex-- > 0;) {
    next_member[vertex] = std::exchange(first_member[groups[vertex]], vertex);
  }
  Adjacency smaller;
  Tally links(count);
  for (Vertex group = 0; group < count; ++group) {
    for (Vertex member = first_member[group]; member != no_vertex; member = next_member[member]) {
      check_interrupts();
      for (size_t arc = graph.first(member); arc < graph.last(member); ++arc) {
        const Vertex other = groups[graph.targets[arc]];
        if (other != group) links.add(other, graph.weight(arc));
      }
    }
    for (const Vertex other : links.keys()) {
      smaller.targets.push_back(other);
      smaller.weights.push_back(links[other]);
    }
    smaller.starts.push_back(smaller.targets.size());
    links.clear();
  }
  return smaller;
}

// Splitting a community that has fallen apart never lowers the modularity.
Array<Vertex> connected_parts(const Adjacency& graph, const Array<Vertex>& communities) {
  Adjacency inside;
  for (Vertex vertex = 0; vertex < graph.size(); ++vertex) {
    check_interrupts();
    for (const Vertex neighbour : graph.neighbours(vertex)) {
      if (neighbour < vertex && communities[neighbour] == communities[vertex]) {
        inside.targets.push_back(neighbour);
      }
    }
    inside.starts.push_back(inside.targets.size());
  }
  return weak_components(inside);
}

class Leiden {
 public:
  Leiden(const Adjacency& graph, const LeidenOptions& options)
      : graph_(graph), options_(options), random_(options.seed), links_(graph.size()) {
    strengths_.reserve(graph.size());
    for (Vertex vertex = 0; vertex < graph.size(); ++vertex) {
      check_interrupts();
      total_ += strengths_.emplace_back(graph.undirected_strength(vertex));
    }
  }

  // The communities that one random start leads to, and their modularity.
  std::pair<Array<Vertex>, double> attempt() {
    Array<Vertex> communities = all_vertices(graph_.size());
    if (total_ == 0) return {std::move(communities), 0};
    double quality = modularity(communities);
    // An iteration that gains nothing may yet be followed by one that does, being random.
    constexpr int most_idle_iterations = 2;
    int idle = 0;
    for (int64_t i = 0; i < options_.iterations && idle < most_idle_iterations; ++i) {
      communities = iterate(std::move(communities));
      const double before = std::exchange(quality, modularity(communities));
      idle = quality - before > options_.tolerance ? 0 : idle + 1;
    }
    return {std::move(communities), quality};
  }

 private:
  struct Level {
    const Adjacency* graph;
    Array<double> strengths;
    Array<Vertex> communities;
  };

  // The weight that chance would put between two sets of vertices with these strengths.
  double expected(double a, double b) const { return options_.resolution * (a / total_) * b; }

  double modularity(const Array<Vertex>& communities) const {
    double sum = total_;
    for (Vertex vertex = 0; vertex < graph_.size(); ++vertex) {
      check_interrupts();
      for (size_t arc = graph_.first(vertex); arc < graph_.last(vertex); ++arc) {
        if (communities[graph_.targets[arc]] != communities[vertex]) sum -= graph_.weight(arc);
      }
    }
    for (const double strength : sum_by_group(strengths_, communities, graph_.size())) {
      sum -= expected(strength, strength);
    }
    return sum / total_;
  }

  // Not std::shuffle, whose result differs between standard libraries.
  Array<Vertex> shuffled(Vertex size) {
    Array<Vertex> order = all_vertices(size);
    for (Vertex left = size; left > 1; --left) {
      check_interrupts();
      std::swap(order[left - 1], order[random_() % left]);
    }
    return order;
  }

  Array<Vertex> iterate(Array<Vertex> communities) {
    Array<Vertex> places = all_vertices(graph_.size());  // of each vertex, in the current level
    Adjacency contracted;
    Level level{&graph_, strengths_, std::move(communities)};
    while (true) {
      const Vertex size = level.graph->size();
      move_vertices(level);
      if (renumber(level.communities, size) == size) break;
      Array<Vertex> parts = refine(level);
      Vertex count = renumber(parts, size);
      if (count == size) {
        parts = level.communities;
        count = renumber(parts, size);
      }
      for (Vertex& place : places) place = parts[place];
      Array<Vertex> inherited(count);
      for (Vertex vertex = 0; vertex < size; ++vertex) {
        inherited[parts[vertex]] = level.communities[vertex];
      }
      contracted = contract(*level.graph, parts, count);
      level = {&contracted, sum_by_group(level.strengths, parts, count), std::move(inherited)};
    }
    return places;
  }

  // Moves each vertex to its best community, and looks again at the neighbours that it leaves.
  void move_vertices(Level& level) {
    const Adjacency& graph = *level.graph;
    const Vertex size = graph.size();
    Array<Vertex>& communities = level.communities;
    Array<double> totals = sum_by_group(level.strengths, communities, size);
    Array<Vertex> members(size);
    for (const Vertex community : communities) ++members[community];
    Array<Vertex> unused = all_vertices(size);
    std::erase_if(unused, [&](Vertex community) { return members[community] != 0; });

    Array<Vertex> ring = shuffled(size);
    Array<uint8_t> is_queued(size, 1);
    for (size_t head = 0, tail = size; head < tail; ++head) {
      check_interrupts();
      const Vertex vertex = ring[head % size];
      const Vertex home = communities[vertex];
      const double strength = level.strengths[vertex];
      is_queued[vertex] = 0;
      totals[home] -= strength;
      if (--members[home] == 0) unused.push_back(home);

      for (size_t arc = graph.first(vertex); arc < graph.last(vertex); ++arc) {
        if (graph.targets[arc] != vertex) {
          links_.add(communities[graph.targets[arc]], graph.weight(arc));
        }
      }
      const Vertex best = best_community(home, unused.back(), strength, totals);
      links_.clear();

      communities[vertex] = best;
      totals[best] += strength;
      if (members[best]++ == 0) unused.pop_back();
      if (best == home) continue;
      for (const Vertex neighbour : graph.neighbours(vertex)) {
        if (communities[neighbour] != best && std::exchange(is_queued[neighbour], 1) == 0) {
          ring[tail++ % size] = neighbour;
        }
      }
    }
  }

  // For a vertex that has been taken out of its home, and whose links have been tallied.
  Vertex best_community(Vertex home, Vertex empty, double strength, const Array<double>& totals) {
    // Staying is favoured by more than any rounding error, or two moves could undo each other.
    constexpr double margin = 1e-10;
    Vertex best = home;
    double best_gain = links_[home] - expected(strength, totals[home]) + margin * strength;
    const auto consider = [&](Vertex community, double gain) {
      if (gain > best_gain) std::tie(best, best_gain) = std::pair(community, gain);
    };
    consider(empty, 0);
    for (const Vertex community : links_.keys()) {
      consider(community, links_[community] - expected(strength, totals[community]));
    }
    return best;
  }

  // Within each community, lets each vertex that is still alone join a part at no loss, if both are
  // well connected to the rest of the community.
  Array<Vertex> refine(const Level& level) {
    const Adjacency& graph = *level.graph;
    const Vertex size = graph.size();
    const Array<double> community_totals = sum_by_group(level.strengths, level.communities, size);
    Array<Vertex> parts = all_vertices(size);
    Array<double> totals = level.strengths;
    Array<uint8_t> is_alone(size, 1);
    const auto for_each_link = [&](Vertex vertex, auto visit) {
      check_interrupts();
      for (size_t arc = graph.first(vertex); arc < graph.last(vertex); ++arc) {
        const Vertex other = graph.targets[arc];
        if (other != vertex && level.communities[other] == level.communities[vertex]) {
          visit(parts[other], graph.weight(arc));
        }
      }
    };
    Array<double> outward(size);  // from each part to the rest of its community
    for (Vertex vertex = 0; vertex < size; ++vertex) {
      for_each_link(vertex, [&](Vertex /*part*/, double weight) { outward[vertex] += weight; });
    }
    const auto is_well_connected = [&](Vertex part) {
      return outward[part] >=
             expected(totals[part], community_totals[level.communities[part]] - totals[part]);
    };

    for (const Vertex vertex : shuffled(size)) {
      if (is_alone[vertex] == 0 || !is_well_connected(vertex)) continue;
      for_each_link(vertex, [&](Vertex part, double weight) { links_.add(part, weight); });
      Vertex best = no_vertex;
      double best_gain = 0;
      for (const Vertex part : links_.keys()) {
        const double gain = links_[part] - expected(totals[vertex], totals[part]);
        if (gain >= best_gain && is_well_connected(part)) {
          std::tie(best, best_gain) = std::pair(part, gain);
        }
      }
      if (best != no_vertex) {
        parts[vertex] = best;
        is_alone[best] = 0;
        totals[best] += totals[vertex];
        outward[best] += outward[vertex] - 2 * links_[best];
      }
      links_.clear();
    }
    return parts;
  }

  const Adjacency& graph_;
  const LeidenOptions& options_;
  std::mt19937_64 random_;
  Tally links_;
  Array<double> strengths_;
  double total_ = 0;
};

}  // namespace

Array<Vertex> leiden(const Adjacency& graph, const LeidenOptions& options) {
  // On a small graph one unlucky start can cost several percent, and further starts cost little.
  constexpr size_t work_for_restarts = 200'000;
  constexpr size_t most_restarts = 15;
  const size_t restarts =
      std::min(most_restarts, work_for_restarts / (graph.targets.size() + graph.size() + 1));

  Leiden search(graph, options);
  auto best = search.attempt();
  for (size_t i = 0; i < restarts; ++i) {
    auto other = search.attempt();
    if (other.second > best.second) best = std::move(other);
  }
  return connected_parts(graph, best.first);
}

}  // namespace tendril::algorithms
