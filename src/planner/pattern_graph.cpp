#include "planner/pattern_graph.h"

#include <algorithm>
#include <cmath>

#include "planner/costs.h"

namespace tendril::plan {
namespace {

using bound::Op;
using Kind = Restriction::Kind;

// Keeps the planning of a huge pattern linear.
constexpr size_t most_links_compared = 40;

Edge turned(Edge edge, bool backward) {
  if (backward) edge.direction = reversed(edge.direction);
  return edge;
}

}  // namespace

double expected_length(const bound::Expr& list) {
  if (list.op == Op::List) return static_cast<double>(list.args.size());
  if (list.value.is(Type::List) && list.op == Op::Constant) {
    return static_cast<double>(list.value.as_list().size());
  }
  return 10;
}

double evaluation_cost(const bound::Expr& expr) {
  double total = cost::row;
  bound::any_part(expr, [&](const bound::Expr& part) {
    if (part.op == Op::Property) total += cost::property;
    if (part.query) total += cost::subquery;
    return false;
  });
  return total;
}

PatternGraph::PatternGraph(const bound::Pattern& pattern, Environment& environment)
    : pattern_(pattern), environment_(environment), needs_(size()), conditions_on_(size()) {
  number_elements();
  collect_labels();
  guess_labels();
  for (const ExprPtr& condition : pattern_.conditions) {
    if (!is_node_label(*condition)) add_condition(condition);
  }
}

void PatternGraph::number_elements() {
  size_t element = 0;
  for (const Slot node : pattern_.nodes) sources_[node] = {element++};
  for (const bound::Link& link : pattern_.links) sources_[link.slot] = {element++};
  for (const bound::Selection& selection : pattern_.selections) {
    for (const bound::Link& link : selection.links) {
      sources_[link.slot] = {element};
      if (&link != &selection.links.back()) sources_[link.to] = {element};
    }
    for (const Assignment& item : selection.derived) sources_[item.slot] = {element};
    ++element;
  }
  for (const Assignment& item : pattern_.derived) sources_[item.slot] = needs_of(*item.value);

  element = first_link();
  const auto note_needs = [&](const std::vector<ExprPtr>& conditions) {
    for (const ExprPtr& condition : conditions) {
      for (const size_t other : needs_of(*condition)) {
        if (other != element) needs_[element].push_back(other);
      }
    }
  };
  for (const bound::Link& link : pattern_.links) {
    note_needs(link.conditions);
    ++element;
  }
  for (const bound::Selection& selection : pattern_.selections) {
    for (const bound::Link& link : selection.links) note_needs(link.conditions);
    note_needs(selection.conditions);
    ++element;
  }
}

bool PatternGraph::is_node_label(const bound::Expr& expr) const {
  if (expr.op != Op::HasLabel || expr.name.empty()) return false;
  const bound::Expr& subject = *expr.args[0];
  if (subject.op != Op::Variable || subject.type != Type::Node) return false;
  return element_of(subject.slot).value_or(0) < first_link() || !sources_.contains(subject.slot);
}

void PatternGraph::collect_labels() {
  for (const ExprPtr& condition : pattern_.conditions) {
    if (!is_node_label(*condition)) continue;
    std::vector<std::string>& labels = labels_[condition->args[0]->slot];
    if (std::find(labels.begin(), labels.end(), condition->name) == labels.end()) {
      labels.push_back(condition->name);
    }
  }
  Statistics& statistics = environment_.statistics;
  for (auto& [node, labels] : labels_) {
    std::stable_sort(labels.begin(), labels.end(), [&](const std::string& a, const std::string& b) {
      return statistics.nodes(a) < statistics.nodes(b);
    });
    environment_.labels[node] = labels.front();
  }
}

// Without this, (:Person)-[:KNOWS]-(f) would be taken for an average node of the whole graph.
void PatternGraph::guess_labels() {
  for (const bool backward : {false, true}) {
    for (size_t i = 0; i < pattern_.links.size(); ++i) {
      const bound::Link& link = pattern_.links[backward ? pattern_.links.size() - 1 - i : i];
      const Slot to = backward ? link.from : link.to;
      if (link.edges.size() > 1 || !label_of(to).empty() || !element_of(to)) continue;
      environment_.labels[to] = environment_.statistics.neighbour_label(
          label_of(backward ? link.to : link.from), turned(link.edges[0], backward));
    }
  }
}

void PatternGraph::add_condition(const ExprPtr& expr) {
  Condition condition{expr, needs_of(*expr), expr->op == Op::NotEqual ? 0.9 : 0.5,
                      evaluation_cost(*expr)};
  if (bound::is_volatile(*expr)) {  // it must be asked once for each whole match
    condition.needs.resize(size());
    for (size_t i = 0; i < size(); ++i) condition.needs[i] = i;
  }
  bool is_estimated = false;
  for (Restriction& restriction : restrictions_of(expr)) {
    if (!element_of(restriction.entity)) continue;
    const double share = share_of(restriction);
    condition.share = is_estimated ? std::min(condition.share, share) : share;
    is_estimated = true;
    Elements needs = restriction.value ? needs_of(*restriction.value) : Elements{};
    restrictions_[restriction.entity].push_back(
        {restriction, std::move(needs), share, conditions_.size()});
  }
  for (const size_t element : condition.needs)
    conditions_on_[element].push_back(conditions_.size());
  conditions_.push_back(std::move(condition));
}

double PatternGraph::share_of(const Restriction& restriction) const {
  Statistics& statistics = environment_.statistics;
  const bool is_node = environment_.plan.variable(restriction.entity).type == Type::Node;
  const std::string label = label_of(restriction.entity);
  const Value* constant = restriction.value && restriction.value->op == Op::Constant
                              ? &restriction.value->value
                              : nullptr;
  const auto one_value = [&](const Value* value) {
    if (restriction.is_id)
      return 1 / (is_node ? statistics.nodes(label) : statistics.relationships());
    if (!is_node) return 1 / std::sqrt(statistics.relationships());
    const SchemaTarget target{EntityKind::Node, {label}, {restriction.key}};
    for (const IndexDefinition& index : environment_.schema.indexes()) {
      if (index.unique && index.target == target) return 1 / statistics.nodes(label);
    }
    return statistics.equal_share(label, restriction.key, value);
  };
  switch (restriction.kind) {
    case Kind::Equal: return one_value(constant);
    case Kind::In: return std::min(0.9, one_value(nullptr) * expected_length(*restriction.value));
    case Kind::Circle:
    case Kind::Box:
    case Kind::Polygon:
    case Kind::Prefix: return 0.02;
    case Kind::NotNull: return 0.9;
    default:
      if (!is_node || constant == nullptr) return 0.2;
      return statistics.range_share(label, restriction.key, *constant,
                                    restriction.kind == Kind::Upper);
  }
}

std::optional<size_t> PatternGraph::element_of(Slot slot) const {
  const auto found = sources_.find(slot);
  if (found == sources_.end() || found->second.size() != 1) return std::nullopt;
  return found->second[0];
}

bool PatternGraph::all_done(const Elements& elements, const Done& done) {
  return std::all_of(elements.begin(), elements.end(), [&](size_t other) { return done[other]; });
}

bool PatternGraph::is_bound(Slot slot, const Done& done) const {
  const auto found = sources_.find(slot);
  return found == sources_.end() || all_done(found->second, done);
}

PatternGraph::Elements PatternGraph::needs_of(const bound::Expr& expr) const {
  Elements needs;
  for (const Slot slot : bound::free_slots(expr)) {
    const auto found = sources_.find(slot);
    if (found != sources_.end())
      needs.insert(needs.end(), found->second.begin(), found->second.end());
  }
  std::sort(needs.begin(), needs.end());
  needs.erase(std::unique(needs.begin(), needs.end()), needs.end());
  return needs;
}

std::vector<std::string> PatternGraph::labels_of(Slot node) const {
  const auto found = labels_.find(node);
  return found != labels_.end() ? found->second : std::vector<std::string>{};
}

std::string PatternGraph::label_of(Slot node) const {
  const auto found = environment_.labels.find(node);
  return found != environment_.labels.end() ? found->second : std::string();
}

double PatternGraph::population(Slot node) const {
  return environment_.statistics.nodes(label_of(node));
}

// A node that already has one such relationship in the match is more likely a dense one.
double PatternGraph::skew_at(Slot node, const Edge& edge, const Done& done) const {
  for (size_t i = 0; i < pattern_.links.size() && i < most_links_compared; ++i) {
    const bound::Link& other = pattern_.links[i];
    if (!done[first_link() + i] || other.repetition || (other.from != node && other.to != node)) {
      continue;
    }
    const Edge seen = turned(other.edges[0], other.to == node);
    if (seen.types == edge.types && seen.direction == edge.direction) {
      return environment_.statistics.skew(label_of(node), edge);
    }
  }
  return 1;
}

Estimate PatternGraph::follow(const bound::Link& link, bool backward, const Done& done) const {
  const Slot from = backward ? link.to : link.from;
  const Slot to = backward ? link.from : link.to;
  Statistics& statistics = environment_.statistics;
  const bool end_is_bound = is_bound(to, done);
  const Edge edge = turned(backward ? link.edges.back() : link.edges.front(), backward);
  Statistics::Fanout fanout =
      statistics.fanout(label_of(from), edge, link.edges.size() == 1 ? label_of(to) : "");
  // Closing a cycle gives as many rows whichever of its links comes last.
  const double skew = end_is_bound ? 1 : skew_at(from, edge, done);
  fanout = {fanout.hops * skew, fanout.kept * skew};
  const double share = end_is_bound ? 1 / population(to) : 1;
  if (!link.repetition && end_is_bound) {
    return {fanout.kept * share, cost::expansion + std::min(fanout.hops, 20.0) * cost::hop};
  }
  if (!link.repetition) {
    const double hop = cost::hop + (labels_.contains(to) ? cost::label_test : 0);
    return {fanout.kept, cost::expansion + fanout.hops * hop + fanout.kept * cost::row};
  }

  // Long trails are assumed to die out, or the query would never end whatever its plan.
  constexpr int64_t longest = 6;
  const bound::Repetition& repetition = *link.repetition;
  const double growth = std::pow(fanout.hops * (link.conditions.empty() ? 1 : 0.5),
                                 static_cast<double>(link.edges.size()));
  double trails = 1;
  double level = 1;
  double rows = repetition.min == 0 ? 1 : 0;
  for (int64_t length = 1; length <= std::min(repetition.max.value_or(longest), longest);
       ++length) {
    level = std::min(level * growth, 1e12);
    trails += level;
    if (length >= std::min(repetition.min, longest)) rows += level;
  }
  return {rows * std::max(fanout.kept / fanout.hops, 0.1) * share, trails * cost::trail};
}

}  // namespace tendril::plan
