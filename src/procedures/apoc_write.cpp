// APOC's ways to write with labels and types that are known only at run time. The merges follow
// the same protocol with the store as MERGE does, and so are as safe against races.
#include <algorithm>

#include "procedures/entity_walk.h"
#include "procedures/families.h"
#include "value/compare.h"
#include "value/faults.h"

namespace tendril::procedures {
namespace {

constexpr Fault merge_null{"SemanticError", "MergeReadOwnWrites", "22004"};

MapView entries_of(const Value& map) {
  return map.is_null() ? MapView(std::span<const MapEntry>()) : map.as_map();
}

void check_identity(MapView identity) {
  for (const MapEntry& entry : identity) {
    if (entry.value.is_null()) {
      throw Error(merge_null,
                  "cannot merge on the null property " + in_quotes(entry.key.as_string()));
    }
    check_storable(entry.key.as_string(), entry.value);
  }
}

bool has_identity(Graph& graph, const Value& entity, MapView identity) {
  return std::all_of(identity.begin(), identity.end(), [&](const MapEntry& entry) {
    return equals(graph.property(entity, entry.key.as_string()), entry.value).is_true();
  });
}

Value initial_properties(MapView identity, MapView on_create) {
  MapEntries entries(identity.begin(), identity.end());
  entries.insert(entries.end(), on_create.begin(), on_create.end());
  return storable_properties(Value::map(std::move(entries)));
}

// Yields the matches that a racing transaction has not deleted, having set their properties.
bool yield_matches(Graph& graph, const ValueList& matches, MapView on_match, ValueList& rows) {
  Change change;
  change.assignments.assign(on_match.begin(), on_match.end());
  const size_t before = rows.size();
  for (const Value& match : matches) {
    check_interrupts();
    if (!on_match.empty()) {
      if (!graph.store().writer().lock(kind_of(match), match.entity_id())) continue;
      graph.update(match, change);
    }
    rows.push_back(match);
  }
  return rows.size() > before;
}

std::vector<std::string> labels_in(const Value& list) {
  std::vector<std::string> labels;
  for (std::string& label : strings_in(list, "labels")) {
    check_interrupts();
    check_name("label", label);
    if (std::find(labels.begin(), labels.end(), label) == labels.end()) {
      labels.push_back(std::move(label));
    }
  }
  return labels;
}

// Prefers a unique index, and then the one with the most keys.
const IndexDefinition* choose_index(Schema& schema, const std::vector<std::string>& labels,
                                    MapView identity) {
  const auto rank = [](const IndexDefinition& index) {
    return std::pair(index.unique, index.target.keys.size());
  };
  const IndexDefinition* best = nullptr;
  for (const IndexDefinition& index : schema.indexes()) {
    const SchemaTarget& target = index.target;
    if (index.kind == IndexKind::Range && index.online && target.entity == EntityKind::Node &&
        std::find(labels.begin(), labels.end(), target.labels.front()) != labels.end() &&
        std::all_of(target.keys.begin(), target.keys.end(),
                    [&](const std::string& key) { return identity.find(key) != nullptr; }) &&
        (best == nullptr || rank(index) > rank(*best))) {
      best = &index;
    }
  }
  return best;
}

ValueList find_nodes(Graph& graph, const std::vector<std::string>& labels, MapView identity) {
  ValueList matches;
  const auto consider = [&](NodeId id) {
    const Value node = Value::node(id);
    if (has_identity(graph, node, identity) &&
        std::all_of(labels.begin(), labels.end(),
                    [&](const std::string& label) { return graph.has_label(node, label); })) {
      matches.push_back(node);
    }
  };

  Schema& schema = graph.store().schema();
  if (const IndexDefinition* index = choose_index(schema, labels, identity)) {
    ValueList key;
    for (const std::string& name : index->target.keys) key.push_back(identity.get(name));
    const auto cursor = schema.open_index(index->name);
    cursor->seek({key});
    for_each_item<int64_t>(*cursor, [&](int64_t id) { consider(NodeId{id}); });
    return matches;
  }

  Reader& reader = graph.reader();
  std::optional<LabelId> rarest;
  for (const std::string& name : labels) {
    const auto label = reader.find_label(name);
    if (!label) return matches;
    if (!rarest || reader.estimate_nodes(label) < reader.estimate_nodes(rarest)) rarest = label;
  }
  for_each_item(*reader.scan_nodes(rarest), consider);
  return matches;
}

void merge_node(Arguments arguments, CallContext& context, ValueList& rows) {
  Graph& graph = context.graph;
  const std::vector<std::string> labels = labels_in(arguments[0]);
  const MapView identity = entries_of(arguments[1]);
  if (identity.empty()) {
    throw Error(faults::invalid_argument, "apoc.merge.node needs an identifying property");
  }
  check_identity(identity);
  const auto matched = [&] {
    return yield_matches(graph, find_nodes(graph, labels, identity), entries_of(arguments[3]),
                         rows);
  };
  if (matched()) return;

  const Value properties = initial_properties(identity, entries_of(arguments[2]));
  if (const auto made = graph.store().writer().create_node_unless_taken({labels, properties})) {
    rows.push_back(Value::node(*made));
  } else if (!matched()) {
    // The key's holder is not the node that was asked for, so let the constraint speak.
    rows.push_back(graph.create_node(labels, properties));
  }
}

ValueList find_relationships(Graph& graph, std::string_view type_name, NodeId source, NodeId target,
                             MapView identity) {
  ValueList matches;
  Reader& reader = graph.reader();
  const auto type = reader.find_type(type_name);
  if (!type) return matches;
  const auto hops = reader.expand(Direction::Out, {&*type, 1});
  hops->start({&source, 1});
  for_each_item<Hop>(*hops, [&](const Hop& hop) {
    const Value relationship = Value::relationship(hop.id, hop.type);
    if (hop.neighbour == target && has_identity(graph, relationship, identity)) {
      matches.push_back(relationship);
    }
  });
  return matches;
}

void merge_relationship(Arguments arguments, CallContext& context, ValueList& rows) {
  Graph& graph = context.graph;
  if (arguments[0].is_null() || arguments[1].is_null() || arguments[4].is_null()) {
    throw Error(merge_null,
                "apoc.merge.relationship needs two nodes and a type, none of them null");
  }
  graph.require_live(arguments[0]);
  graph.require_live(arguments[4]);
  const std::array<NodeId, 2> ends = {arguments[0].node_id(), arguments[4].node_id()};
  const std::string_view type = arguments[1].as_string();
  check_name("type", type);
  const MapView identity = entries_of(arguments[2]);
  check_identity(identity);

  const auto matched = [&] {
    return yield_matches(graph, find_relationships(graph, type, ends[0], ends[1], identity),
                         entries_of(arguments[5]), rows);
  };
  if (matched() || (graph.store().writer().lock_for_merge(ends) && matched())) return;
  rows.push_back(graph.create_relationship(type, ends[0], ends[1],
                                           initial_properties(identity, entries_of(arguments[3]))));
}

void add_labels(Arguments arguments, CallContext& context, ValueList& rows) {
  Change change;
  change.added_labels = labels_in(arguments[1]);
  for (const NodeId id : nodes_in(arguments[0], context.graph)) {
    check_interrupts();
    rows.push_back(Value::node(id));
    if (!change.added_labels.empty()) context.graph.update(rows.back(), change);
  }
}

}  // namespace

Family apoc_write_procedures() {
  const Value empty = Value::map({});
  return {
      {"apoc.merge.node",
       {{"labels", Type::List},
        {"identProps", Type::Map},
        {"onCreateProps", Type::Map, empty},
        {"onMatchProps", Type::Map, empty}},
       {{"node", Type::Node}},
       merge_node,
       {.inserts = true, .updates = true}},
      {"apoc.merge.relationship",
       {{"startNode", Type::Node},
        {"relType", Type::String},
        {"identProps", Type::Map},
        {"onCreateProps", Type::Map},
        {"endNode", Type::Node},
        {"onMatchProps", Type::Map, empty}},
       {{"rel", Type::Relationship}},
       merge_relationship,
       {.inserts = true, .updates = true}},
      {"apoc.create.addLabels",
       {{"nodes", types::any}, {"labels", Type::List}},
       {{"node", Type::Node}},
       add_labels,
       {.updates = true}},
  };
}

}  // namespace tendril::procedures
