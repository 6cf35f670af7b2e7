#include "procedures/entity_walk.h"

#include <charconv>

#include "value/faults.h"

namespace tendril::procedures {
namespace {

constexpr Fault missing_node{"EntityNotFound", "MissingNode", "P0002"};

NodeId node_of(const Value& item, Graph& graph) {
  if (item.is(Type::Node)) {
    graph.require_live(item);
    return item.node_id();
  }
  if (!item.is(Type::Integer) && !item.is(Type::String)) {
    throw Error(faults::argument_type, "expected a node or its id, not a value of type " +
                                           std::string(type_name(item.type())));
  }
  const std::string text =
      item.is(Type::String) ? std::string(item.as_string()) : std::to_string(item.as_integer());
  int64_t id = 0;
  std::from_chars(text.data(), text.data() + text.size(), id);
  if (text != std::to_string(id) || graph.find(EntityKind::Node, id).is_null()) {
    throw Error(missing_node, "no node has the id " + in_quotes(text));
  }
  return NodeId{id};
}

}  // namespace

Array<NodeId> nodes_in(const Value& argument, Graph& graph) {
  if (argument.is_null()) return {};
  if (!argument.is(Type::List)) return {node_of(argument, graph)};
  Array<NodeId> nodes;
  for (const Value item : argument.as_list()) {
    check_interrupts();
    if (!item.is_null()) nodes.push_back(node_of(item, graph));
  }
  return nodes;
}

std::vector<std::string> strings_in(const Value& list, std::string_view what) {
  const auto refuse = [&] {
    return Error(faults::argument_type, in_quotes(what) + " must be a list of strings");
  };
  if (list.is_null()) return {};
  if (!list.is(Type::List)) throw refuse();
  std::vector<std::string> strings;
  for (const Value item : list.as_list()) {
    check_interrupts();
    if (!item.is(Type::String)) throw refuse();
    strings.emplace_back(item.as_string());
  }
  return strings;
}

}  // namespace tendril::procedures
