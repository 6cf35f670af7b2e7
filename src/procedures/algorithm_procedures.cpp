// The algo.* procedures: their options and their rows. The work is done in src/algorithms.
#include <algorithm>

#include "algorithms/causes.h"
#include "algorithms/communities.h"
#include "algorithms/components.h"
#include "algorithms/scores.h"
#include "algorithms/search.h"
#include "graph/graph.h"
#include "procedures/families.h"
#include "procedures/options.h"
#include "value/calendar.h"
#include "value/duration.h"
#include "value/interrupts.h"
#include "value/temporal_text.h"

namespace tendril::procedures {
namespace {

using algorithms::Adjacency;
using algorithms::Subgraph;
using algorithms::Vertex;

Direction direction_option(const Options& options, Direction otherwise) {
  std::optional<std::string> word = options.text("direction");
  if (!word) return otherwise;
  for (char& letter : *word) letter = letter >= 'a' && letter <= 'z' ? letter - 'a' + 'A' : letter;
  if (word == "OUT") return Direction::Out;
  if (word == "IN") return Direction::In;
  if (word == "BOTH") return Direction::Both;
  throw Options::invalid("direction", "'OUT', 'IN' or 'BOTH'");
}

algorithms::Selection selection_of(const Options& options, Direction usual) {
  return {options.names("labels"), options.names("types"), direction_option(options, usual),
          options.text("weight")};
}

// One call of an algorithm. All take the same options, so that one map can serve several.
class AlgorithmCall {
 public:
  AlgorithmCall(Arguments arguments, CallContext& context, ValueList& rows)
      : options(arguments.back(), {"labels", "types", "direction", "weight", "maxDepth",
                                   "iterations", "damping", "tolerance", "resolution", "seed"}),
        selection(selection_of(options, Direction::Out)),
        reader_(context.graph.reader()),
        rows_(rows) {}

  Subgraph subgraph() const { return {reader_, selection}; }
  int64_t max_depth() const { return options.count("maxDepth").value_or(algorithms::any_depth); }

  Adjacency adjacency() {
    Subgraph chosen = subgraph();
    if (nodes_.empty()) nodes_ = chosen.nodes();
    return algorithms::read_adjacency(chosen, nodes_);
  }
  Adjacency simple_adjacency() {
    Adjacency graph = adjacency();
    graph.simplify();
    return graph;
  }

  void yield(const Array<double>& scores) {
    yield_each([&](size_t vertex) { return Value::floating(scores[vertex]); });
  }
  // A group goes by the id of the node that it is named after.
  void yield(const Array<Vertex>& groups) {
    yield_each([&](size_t vertex) {
      return Value::integer(static_cast<int64_t>(nodes_[groups[vertex]]));
    });
  }

  const Options options;
  algorithms::Selection selection;

 private:
  template <class F>
  void yield_each(F value_of) {
    rows_.reserve(rows_.size() + 2 * nodes_.size());
    for (size_t vertex = 0; vertex < nodes_.size(); ++vertex) {
      check_interrupts();
      rows_.push_back(Value::node(nodes_[vertex]));
      rows_.push_back(value_of(vertex));
    }
  }

  Reader& reader_;
  ValueList& rows_;
  Array<NodeId> nodes_;
};

void run_page_rank(AlgorithmCall& call) {
  algorithms::PageRankOptions chosen;
  chosen.damping = call.options.amount("damping").value_or(chosen.damping);
  chosen.iterations = call.options.count("iterations").value_or(chosen.iterations);
  chosen.tolerance = call.options.amount("tolerance").value_or(chosen.tolerance);
  if (chosen.damping > 1) throw Options::invalid("damping", "from 0 to 1");
  call.yield(algorithms::page_rank(call.adjacency(), chosen));
}

void run_degree(AlgorithmCall& call) {
  const Adjacency graph = call.adjacency();
  const bool is_undirected = call.selection.direction == Direction::Both;
  Array<double> scores(graph.size());
  for (Vertex vertex = 0; vertex < graph.size(); ++vertex) {
    check_interrupts();
    scores[vertex] = is_undirected ? graph.undirected_strength(vertex) : graph.strength(vertex);
  }
  call.yield(scores);
}

void run_betweenness(AlgorithmCall& call) {
  Array<double> scores = algorithms::betweenness(call.simple_adjacency());
  if (call.selection.direction == Direction::Both) {
    for (double& score : scores) score /= 2;  // each pair was counted from both ends
  }
  call.yield(scores);
}

void run_clustering(AlgorithmCall& call) {
  call.selection.weight.reset();
  const Adjacency graph = call.simple_adjacency();
  if (std::exchange(call.selection.direction, Direction::Both) == Direction::Both) {
    call.yield(algorithms::clustering(graph, graph));
  } else {
    call.yield(algorithms::clustering(graph, call.simple_adjacency()));
  }
}

void run_wcc(AlgorithmCall& call) {
  call.selection.weight.reset();
  call.selection.direction = Direction::Out;  // which meets each relationship once
  call.yield(algorithms::weak_components(call.adjacency()));
}

void run_scc(AlgorithmCall& call) {
  call.selection.weight.reset();
  call.yield(algorithms::strong_components(call.adjacency()));
}

void run_label_propagation(AlgorithmCall& call) {
  constexpr int64_t usual_iterations = 10;
  const int64_t iterations = call.options.count("iterations").value_or(usual_iterations);
  call.selection.direction = Direction::Both;
  call.yield(algorithms::propagate_labels(call.adjacency(), iterations));
}

void run_leiden(AlgorithmCall& call) {
  algorithms::LeidenOptions chosen;
  chosen.resolution = call.options.amount("resolution").value_or(chosen.resolution);
  chosen.iterations = call.options.count("iterations").value_or(chosen.iterations);
  chosen.tolerance = call.options.amount("tolerance").value_or(chosen.tolerance);
  const Value seed = call.options.get("seed", Type::Integer);
  if (!seed.is_null()) chosen.seed = seed.as_integer();
  call.selection.direction = Direction::Both;
  call.yield(algorithms::leiden(call.adjacency(), chosen));
}

// False if one of the nodes that come before the options is null.
bool has_nodes(Arguments arguments, const Graph& graph) {
  return std::all_of(arguments.begin(), arguments.end() - 1, [&](const Value& node) {
    if (!node.is_null()) graph.require_live(node);
    return !node.is_null();
  });
}

template <auto search>
void run_traversal(Arguments arguments, CallContext& context, ValueList& rows) {
  const AlgorithmCall call(arguments, context, rows);
  if (!has_nodes(arguments, context.graph)) return;
  Subgraph subgraph = call.subgraph();
  for (const auto& [node, depth] : search(subgraph, arguments[0].node_id(), call.max_depth())) {
    rows.insert(rows.end(), {Value::node(node), Value::integer(depth)});
  }
}

void run_distances(Arguments arguments, CallContext& context, ValueList& rows) {
  const AlgorithmCall call(arguments, context, rows);
  if (!has_nodes(arguments, context.graph)) return;
  Subgraph subgraph = call.subgraph();
  for (const auto& [node, distance] :
       algorithms::distances(subgraph, arguments[0].node_id(), call.max_depth())) {
    rows.insert(rows.end(), {Value::node(node), Value::floating(distance)});
  }
}

void run_shortest_path(Arguments arguments, CallContext& context, ValueList& rows) {
  const AlgorithmCall call(arguments, context, rows);
  if (!has_nodes(arguments, context.graph)) return;
  Subgraph subgraph = call.subgraph();
  if (const auto found = algorithms::shortest_path(subgraph, arguments[0].node_id(),
                                                   arguments[1].node_id(), call.max_depth())) {
    rows.insert(rows.end(), {found->path, Value::floating(found->cost)});
  }
}

std::optional<double> time_option(const Options& options, std::string_view key) {
  const Value value = options.get(key, types::any);
  if (value.is_null()) return std::nullopt;
  if (const auto millis = algorithms::epoch_millis(value)) return millis;
  throw Options::invalid(key, "a date, a datetime or a finite number");
}

std::optional<double> half_life_option(const Options& options) {
  Value value = options.get("halfLife", types::number | TypeSet{Type::Duration, Type::String});
  if (value.is_null()) return std::nullopt;
  if (value.is(Type::String)) value = parse_temporal(Type::Duration, value.as_string());
  double millis = 0;
  if (value.is(Type::Duration)) {
    const Duration& span = value.as_duration();
    millis = static_cast<double>(clock_nanos(span)) / 1e6 +
             1e3 * (static_cast<double>(span.months) * calendar::seconds_per_month +
                    static_cast<double>(span.days) * calendar::seconds_per_day);
  } else {
    millis = value.as_number();
  }
  if (millis > 0) return millis;
  throw Options::invalid("halfLife", "greater than 0");
}

void run_causes(Arguments arguments, CallContext& context, ValueList& rows) {
  const Options options(arguments[1], {"labels", "types", "direction", "weight", "maxDepth",
                                       "minWeight", "time", "from", "to", "halfLife", "at"});
  algorithms::Selection selection = selection_of(options, Direction::In);
  if (!selection.weight) selection.weight = "weight";
  algorithms::CauseOptions chosen;
  chosen.max_depth = options.count("maxDepth").value_or(chosen.max_depth);
  chosen.min_weight = options.amount("minWeight").value_or(chosen.min_weight);
  chosen.time_key = options.text("time").value_or(chosen.time_key);
  chosen.from = time_option(options, "from");
  chosen.to = time_option(options, "to");
  chosen.half_life = half_life_option(options);
  chosen.at = time_option(options, "at")
                  .value_or(static_cast<double>(context.clock.statement_micros) / 1e3);
  if (!has_nodes(arguments, context.graph)) return;

  Subgraph subgraph(context.graph.reader(), selection);
  for (const auto& [hop, depth, weight, path] :
       algorithms::causes(subgraph, arguments[0].node_id(), chosen)) {
    rows.insert(rows.end(), {Value::node(hop.neighbour), Value::relationship(hop.id, hop.type),
                             Value::integer(depth), Value::floating(weight), path});
  }
}

}  // namespace

Family algorithm_procedures() {
  const Procedure::Parameter options{"options", Type::Map, Value::map({})};
  const Procedure::Parameter start{"start", Type::Node};
  const Procedure::Column node{"node", Type::Node};
  const Procedure::Column depth{"depth", Type::Integer};
  const Procedure::Column path{"path", Type::Path};
  const Procedure::Column score{"score", Type::Float};
  const Procedure::Column component{"component", Type::Integer};
  const Procedure::Column community{"community", Type::Integer};
  const auto for_each_node = [&](const char* name, const Procedure::Column& column,
                                 void (*run)(AlgorithmCall&)) {
    return Procedure{name,
                     {options},
                     {node, column},
                     [run](Arguments arguments, CallContext& context, ValueList& rows) {
                       AlgorithmCall call(arguments, context, rows);
                       run(call);
                     }};
  };
  return {
      {"algo.bfs", {start, options}, {node, depth}, run_traversal<algorithms::breadth_first>},
      {"algo.dfs", {start, options}, {node, depth}, run_traversal<algorithms::depth_first>},
      {"algo.distances", {start, options}, {node, {"distance", Type::Float}}, run_distances},
      {"algo.shortestPath",
       {{"from", Type::Node}, {"to", Type::Node}, options},
       {path, {"cost", Type::Float}},
       run_shortest_path},
      {"algo.causes",
       {{"effect", Type::Node}, options},
       {node, {"relationship", Type::Relationship}, depth, {"weight", Type::Float}, path},
       run_causes},
      for_each_node("algo.pageRank", score, run_page_rank),
      for_each_node("algo.degree", score, run_degree),
      for_each_node("algo.betweenness", score, run_betweenness),
      for_each_node("algo.clustering", score, run_clustering),
      for_each_node("algo.wcc", component, run_wcc),
      for_each_node("algo.scc", component, run_scc),
      for_each_node("algo.labelPropagation", community, run_label_propagation),
      for_each_node("algo.leiden", community, run_leiden),
  };
}

}  // namespace tendril::procedures
