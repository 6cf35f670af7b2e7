// apoc.path.subgraphAll: a filtered breadth-first search, and the relationships among what it
// finds.
#include <algorithm>
#include <limits>
#include <unordered_set>

#include "procedures/entity_walk.h"
#include "procedures/families.h"
#include "value/faults.h"

namespace tendril::procedures {
namespace {

using NodeSet = std::unordered_set<NodeId, std::hash<NodeId>, std::equal_to<>, Accounted<NodeId>>;

Value option(MapView config, std::string_view key, Type type) {
  Value value = config.get(key);
  if (value.is_null() || value.is(type)) return value;
  throw Error(faults::argument_type, "option " + in_quotes(key) + " must be of type " +
                                         std::string(type_name(type)) + ", not " +
                                         std::string(type_name(value.type())));
}

// A negative bound is no bound.
int64_t bound(MapView config, std::string_view key, int64_t otherwise) {
  const Value value = option(config, key, Type::Integer);
  return value.is_null() || value.as_integer() < 0 ? otherwise : value.as_integer();
}

// The parts that are not blank, without the blanks and backticks around them.
std::vector<std::string> split(std::string_view text, char separator) {
  std::vector<std::string> parts;
  for (size_t start = 0, end = 0; start < text.size(); start = end + 1) {
    check_interrupts();
    end = std::min(text.find(separator, start), text.size());
    const std::string_view part = text.substr(start, end - start);
    const size_t first = part.find_first_not_of(" `");
    if (first == std::string_view::npos) continue;
    parts.emplace_back(part.substr(first, part.find_last_not_of(" `") + 1 - first));
  }
  return parts;
}

std::vector<std::string> alternatives(MapView config, std::string_view key) {
  const Value filter = option(config, key, Type::String);
  if (filter.is_null()) return {};
  if (key == "sequence" || filter.as_string().find(',') != std::string_view::npos) {
    throw Error(faults::not_supported, "sequences of filters are not supported")
        .with_hint("Use a quantified path pattern.");
  }
  return split(filter.as_string(), '|');
}

// One expansion for each alternative of "KNOWS>|<LIKES|WORKS_AT".
std::vector<std::unique_ptr<Expansion>> expansions(Reader& reader, MapView config) {
  std::vector<std::unique_ptr<Expansion>> all;
  std::vector<std::string> filters = alternatives(config, "relationshipFilter");
  if (filters.empty()) filters.emplace_back();
  for (std::string& filter : filters) {
    const bool in = std::erase(filter, '<') != 0;
    const bool out = std::erase(filter, '>') != 0;
    const Direction one_way = in ? Direction::In : Direction::Out;
    const Direction direction = in == out ? Direction::Both : one_way;
    const std::vector<std::string> names = split(filter, ':');
    if (names.empty()) all.push_back(reader.expand(direction, {}));
    for (const std::string& name : names) {
      if (const auto type = reader.find_type(name))
        all.push_back(reader.expand(direction, {&*type, 1}));
    }
  }
  return all;
}

// The nodes that a filter picks out, by their labels or one by one.
struct Selection {
  std::vector<std::vector<std::string>> label_sets;  // all the labels of any one set
  NodeSet nodes;

  bool empty() const { return label_sets.empty() && nodes.empty(); }
  bool holds(Graph& graph, NodeId node) const {
    const auto has = [&](const std::string& label) {
      return label == "*" || graph.has_label(Value::node(node), label);
    };
    return nodes.contains(node) ||
           std::any_of(label_sets.begin(), label_sets.end(), [&](const auto& labels) {
             return std::all_of(labels.begin(), labels.end(), has);
           });
  }
};

struct Verdict {
  bool returned;
  bool expanded;
};

struct NodeFilter {
  Selection denied;
  Selection allowed;
  Selection ends;         // returned, and the search goes on
  Selection terminators;  // returned, and the search stops there

  bool returns_only_ends() const { return !ends.empty() || !terminators.empty(); }
  Verdict judge(Graph& graph, NodeId node, bool too_near) const {
    if (denied.holds(graph, node)) return {false, false};
    if (terminators.holds(graph, node)) return {true, too_near};
    if (ends.holds(graph, node)) return {true, true};
    if (allowed.empty() || allowed.holds(graph, node)) return {!returns_only_ends(), true};
    return {false, false};
  }
};

NodeFilter label_filter(MapView config) {
  NodeFilter filter;
  for (const std::string& text : alternatives(config, "labelFilter")) {
    Selection* selection = &filter.allowed;
    if (text[0] == '-') selection = &filter.denied;
    if (text[0] == '>') selection = &filter.ends;
    if (text[0] == '/') selection = &filter.terminators;
    const bool has_sign = selection != &filter.allowed || text[0] == '+';
    selection->label_sets.push_back(split(std::string_view(text).substr(has_sign ? 1 : 0), ':'));
  }
  return filter;
}

NodeFilter list_filter(Graph& graph, MapView config) {
  NodeFilter filter;
  const auto fill = [&](Selection& selection, std::string_view key) {
    for (const NodeId node : nodes_in(config.get(key), graph)) selection.nodes.insert(node);
  };
  fill(filter.denied, "denylistNodes");
  fill(filter.denied, "blacklistNodes");
  fill(filter.allowed, "allowlistNodes");
  fill(filter.allowed, "whitelistNodes");
  fill(filter.ends, "endNodes");
  fill(filter.terminators, "terminatorNodes");
  return filter;
}

class Search {
 public:
  Search(Graph& graph, MapView config)
      : graph_(graph),
        expansions_(expansions(graph.reader(), config)),
        filters_{label_filter(config), list_filter(graph, config)},
        filters_start_(option(config, "filterStartNode", Type::Boolean).is_true()),
        min_level_(bound(config, "minLevel", 0)),
        max_level_(bound(config, "maxLevel", unbounded)),
        limit_(static_cast<size_t>(bound(config, "limit", unbounded))) {
    alternatives(config, "sequence");
    if (min_level_ > 1) throw Error(faults::invalid_argument, "option \"minLevel\" must be 0 or 1");
  }

  Array<NodeId> run(const Array<NodeId>& starts) {
    for (const NodeId start : starts) reach(start, 0);
    for (int64_t level = 0; level < max_level_ && !next_.empty() && found_.size() < limit_;
         ++level) {
      const Array<NodeId> frontier = std::exchange(next_, {});
      for (const auto& expansion : expansions_) {
        expansion->start(frontier);
        for_each_item<Hop>(*expansion, [&](const Hop& hop) { reach(hop.neighbour, level + 1); });
      }
    }
    return std::move(found_);
  }

 private:
  static constexpr int64_t unbounded = std::numeric_limits<int64_t>::max();

  void reach(NodeId node, int64_t level) {
    if (found_.size() >= limit_ || !seen_.insert(node).second) return;
    const bool too_near = level < min_level_;
    Verdict verdict{!too_near, true};
    for (const NodeFilter& filter : filters_) {
      const Verdict part = level == 0 && !filters_start_
                               ? Verdict{!filter.returns_only_ends(), true}
                               : filter.judge(graph_, node, too_near);
      verdict = {verdict.returned && part.returned, verdict.expanded && part.expanded};
    }
    if (verdict.returned) found_.push_back(node);
    if (verdict.expanded) next_.push_back(node);
  }

  Graph& graph_;
  std::vector<std::unique_ptr<Expansion>> expansions_;
  std::array<NodeFilter, 2> filters_;
  bool filters_start_;
  int64_t min_level_;
  int64_t max_level_;
  size_t limit_;
  NodeSet seen_;
  Array<NodeId> next_;
  Array<NodeId> found_;
};

void subgraph_all(Arguments arguments, CallContext& context, ValueList& rows) {
  Graph& graph = context.graph;
  const Value config = arguments[1].is_null() ? Value::map({}) : arguments[1];
  const Array<NodeId> found = Search(graph, config.as_map()).run(nodes_in(arguments[0], graph));

  ValueList nodes;
  for (const NodeId node : found) nodes.push_back(Value::node(node));
  // As in APOC, the relationship filter does not apply here.
  ValueList relationships;
  const NodeSet members(found.begin(), found.end());
  const auto outgoing = graph.reader().expand(Direction::Out, {});
  outgoing->start(found);
  for_each_item<Hop>(*outgoing, [&](const Hop& hop) {
    if (members.contains(hop.neighbour))
      relationships.push_back(Value::relationship(hop.id, hop.type));
  });
  rows.insert(rows.end(), {Value::list(std::move(nodes)), Value::list(std::move(relationships))});
}

}  // namespace

Family apoc_path_procedures() {
  return {{"apoc.path.subgraphAll",
           {{"startNode", types::any}, {"config", Type::Map}},
           {{"nodes", Type::List}, {"relationships", Type::List}},
           subgraph_all}};
}

}  // namespace tendril::procedures
