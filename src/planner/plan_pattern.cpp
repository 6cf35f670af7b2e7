// Writes out the steps for a chosen join order, each condition as early as it can be asked.
#include "planner/plan_pattern.h"

#include <algorithm>
#include <limits>

#include "planner/costs.h"
#include "planner/join_order.h"
#include "planner/parts.h"
#include "planner/segments.h"
#include "value/interrupts.h"

namespace tendril::plan {
namespace {

bool may_share_a_relationship(const bound::Link& a, const bound::Link& b) {
  if (a.clause != b.clause) return false;
  for (const Edge& x : a.edges) {
    for (const Edge& y : b.edges) {
      if (x.types.empty() || y.types.empty() ||
          std::find_first_of(x.types.begin(), x.types.end(), y.types.begin(), y.types.end()) !=
              x.types.end()) {
        return true;
      }
    }
  }
  return false;
}

class StepWriter {
 public:
  StepWriter(const PatternGraph& graph, Environment& environment, Pipeline& pipeline)
      : graph_(graph),
        pattern_(graph.pattern()),
        environment_(environment),
        pipeline_(pipeline),
        done_(graph.size()),
        asked_(graph.conditions().size()),
        derived_(pattern_.derived.size()) {}

  void write(const std::vector<Move>& moves) {
    for (const auto& entry : graph_.labels()) {
      if (graph_.is_bound(entry.first, done_)) test_labels(entry.first, "");
    }
    std::vector<size_t> all(asked_.size());
    for (size_t i = 0; i < all.size(); ++i) all[i] = i;
    ask(all, 1);
    for (const Move& move : moves) {
      check_interrupts();
      const double narrowed = write_move(move);
      std::vector<size_t> candidates;
      for (const size_t element : bound_by(move, graph_, done_)) {
        done_[element] = true;
        const std::vector<size_t>& more = graph_.conditions_on(element);
        candidates.insert(candidates.end(), more.begin(), more.end());
      }
      ask(candidates, narrowed);
    }
  }

 private:
  // Returns the share of the rows that an index has let through, for the conditions left to ask.
  double write_move(const Move& move) {
    if (move.element < graph_.first_link()) {
      const Slot node = pattern_.nodes[move.element];
      PatternGraph::Access access = graph_.node_access(node, done_, pipeline_.steps.back().rows);
      const double answered = write_access(access);
      test_labels(node, access.label);
      return std::min(1.0, access.rows / graph_.population(node) / answered);
    }
    if (move.element >= graph_.first_selection()) {
      select(pattern_.selections[move.element - graph_.first_selection()]);
      return 1;
    }
    const bound::Link& link = pattern_.links[move.element - graph_.first_link()];
    if (move.by_seek) {
      seek_relationship(link);
    } else {
      follow(link, move.backward);
    }
    links_.push_back(&link);
    return move.by_seek ? 0 : 1;
  }

  // Returns the share of the rows that pass the conditions which it answers.
  double write_access(PatternGraph::Access& access) {
    append(pipeline_, std::move(access.operation), access.rows, access.cost);
    double share = 1;
    for (const size_t index : access.answered) {
      asked_[index] = true;
      share *= graph_.conditions()[index].share;
    }
    return std::max(share, std::numeric_limits<double>::min());
  }

  void test_labels(Slot node, const std::string& known) {
    std::vector<std::string> labels = graph_.labels_of(node);
    std::erase(labels, known);
    if (!labels.empty()) append(pipeline_, LabelFilter{node, labels}, 1, cost::label_test);
  }

  Slots distinct_from(const bound::Link& link) const {
    Slots slots;
    for (const bound::Link* other : links_) {
      if (may_share_a_relationship(link, *other)) slots.push_back(other->slot);
    }
    return slots;
  }

  void seek_relationship(const bound::Link& link) {
    PatternGraph::Access access = *graph_.relationship_access(link, done_);
    write_access(access);
    append(pipeline_, Endpoints{{link.from, link.to, link.edges[0], distinct_from(link)}},
           link.edges[0].direction == Direction::Both ? 2 : 1, cost::property);
    test_labels(link.from, "");
    test_labels(link.to, "");
  }

  void follow(const bound::Link& link, bool backward) {
    const Slot from = backward ? link.to : link.from;
    const Slot to = backward ? link.from : link.to;
    const bool end_is_bound = graph_.is_bound(to, done_);
    const Estimate estimate = graph_.follow(link, backward, done_);
    if (link.repetition) {
      append(pipeline_,
             Walk{from, {make_segment(link, backward)}, distinct_from(link), end_is_bound},
             estimate.rows, estimate.cost);
      if (!end_is_bound) test_labels(to, "");
      return;
    }
    Join join{from, to, link.edges[0], distinct_from(link)};
    if (backward) join.edge.direction = reversed(join.edge.direction);
    append(pipeline_, end_is_bound ? Operation(Connect{join}) : Expand{join, graph_.labels_of(to)},
           estimate.rows, estimate.cost);
  }

  // The search keeps what it knows of the distances to the end that it walks to, so that should
  // be the one that changes less from row to row: the one that was bound first.
  void select(const bound::Selection& selection) {
    const auto age = [&](Slot node) {
      const auto found =
          std::find_if(pipeline_.steps.rbegin(), pipeline_.steps.rend(), [&](const Step& step) {
            const Slots slots = outputs(step.operation);
            return std::count(slots.begin(), slots.end(), node) > 0;
          });
      return found - pipeline_.steps.rbegin();
    };
    const bool backward = age(selection.links.front().from) >= age(selection.links.back().to);
    append(pipeline_, make_shortest(selection, backward, environment_.plan.variables),
           static_cast<double>(selection.count), 100 * cost::trail);
  }

  void derive() {
    Project project{.only_if_used = true};
    for (size_t i = 0; i < derived_.size(); ++i) {
      if (derived_[i] || !graph_.is_bound(pattern_.derived[i].slot, done_)) continue;
      derived_[i] = true;
      project.items.push_back(pattern_.derived[i]);
    }
    if (!project.items.empty()) append(pipeline_, std::move(project), 1, cost::row);
  }

  void ask(std::vector<size_t> candidates, double narrowed) {
    derive();
    const auto rank = [&](size_t index) {
      const PatternGraph::Condition& condition = graph_.conditions()[index];
      return std::pair(condition.cost >= cost::subquery, index);
    };
    std::sort(candidates.begin(), candidates.end(),
              [&](size_t a, size_t b) { return rank(a) < rank(b); });
    double share = 1;
    for (const size_t index : candidates) {
      const PatternGraph::Condition& condition = graph_.conditions()[index];
      if (asked_[index] || !PatternGraph::all_done(condition.needs, done_)) continue;
      asked_[index] = true;
      const double before = std::min(share, narrowed);
      share *= condition.share;
      append(pipeline_, Filter{condition.expr}, before > 0 ? std::min(share, narrowed) / before : 1,
             condition.cost);
    }
  }

  const PatternGraph& graph_;
  const bound::Pattern& pattern_;
  Environment& environment_;
  Pipeline& pipeline_;
  PatternGraph::Done done_;
  std::vector<bool> asked_;
  std::vector<bool> derived_;
  std::vector<const bound::Link*> links_;
};

}  // namespace

void plan_pattern(const bound::Pattern& pattern, Environment& environment, Pipeline& pipeline) {
  const PatternGraph graph(pattern, environment);
  StepWriter(graph, environment, pipeline)
      .write(environment.optimize && graph.size() <= most_elements_to_order
                 ? cheapest_order(graph, pipeline.steps.back().rows)
                 : written_order(graph));
}

}  // namespace tendril::plan
