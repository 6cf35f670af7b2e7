// The functions of nodes, relationships and paths.
#include "functions/families.h"
#include "graph/graph.h"

namespace tendril::functions {
namespace {

Value id(Arguments arguments) { return Value::integer(arguments[0].entity_id()); }

Value element_id(Arguments arguments) {
  return Value::string(std::to_string(arguments[0].entity_id()));
}

Value labels(Arguments arguments, CallContext& context) {
  return context.graph.labels(arguments[0]);
}

Value type(Arguments arguments, CallContext& context) { return context.graph.type(arguments[0]); }

Value start_node(Arguments arguments, CallContext& context) {
  return Value::node(context.graph.record(arguments[0]).source);
}

Value end_node(Arguments arguments, CallContext& context) {
  return Value::node(context.graph.record(arguments[0]).target);
}

Value properties(Arguments arguments, CallContext& context) {
  return as_map(arguments[0], context);
}

Value keys(Arguments arguments, CallContext& context) {
  const Value map = as_map(arguments[0], context);
  ValueList names;
  names.reserve(map.as_map().size());
  for (const MapEntry& entry : map.as_map()) names.push_back(entry.key);
  return Value::list(std::move(names));
}

Value length(Arguments arguments) {
  return Value::integer(static_cast<int64_t>(arguments[0].as_path().size() / 2));
}

template <size_t First>
Value every_other(Arguments arguments) {
  const std::span<const Value> path = arguments[0].as_path();
  ValueList elements;
  elements.reserve(path.size() / 2 + 1);
  for (size_t i = First; i < path.size(); i += 2) elements.push_back(path[i]);
  return Value::list(std::move(elements));
}

}  // namespace

Value as_map(const Value& map_or_entity, CallContext& context) {
  if (map_or_entity.is(Type::Map)) return map_or_entity;
  const Value map = context.graph.properties(map_or_entity);
  return map.is_null() ? Value::map({}) : map;
}

Family entity_functions() {
  using enum Type;
  constexpr unsigned reads = Function::reads_graph;
  return {
      {"elementId", {types::entity}, 1, String, pure<element_id>},
      {"endNode", {Relationship}, 1, Node, end_node, reads},
      {"id", {types::entity}, 1, Integer, pure<id>},
      {"keys", {types::map_like}, 1, List, keys, reads},
      {"labels", {Node}, 1, List, labels, reads},
      {"length", {Path}, 1, Integer, pure<length>},
      {"nodes", {Path}, 1, List, pure<every_other<0>>},
      {"properties", {types::map_like}, 1, Map, properties, reads},
      {"relationships", {Path}, 1, List, pure<every_other<1>>},
      {"startNode", {Relationship}, 1, Node, start_node, reads},
      {"type", {Relationship}, 1, String, type, reads},
  };
}

}  // namespace tendril::functions
