#include "graph/graph.h"

#include <algorithm>

#include "value/faults.h"
#include "value/interrupts.h"

namespace tendril {
namespace {

constexpr TypeSet entity_holders = types::entity | TypeSet{Type::List, Type::Map, Type::Path};

bool holds_entity(const Value& value) {
  if (!entity_holders.contains(value.type())) return false;
  check_interrupts();
  if (value.is(Type::List)) {
    const ListView list = value.as_list();
    return !list.is_packed() && std::any_of(list.items().begin(), list.items().end(), holds_entity);
  }
  if (!value.is(Type::Map)) return true;
  const MapView map = value.as_map();
  return std::any_of(map.begin(), map.end(),
                     [](const MapEntry& entry) { return holds_entity(entry.value); });
}

// A copy of the value in which `convert` has replaced each entity.
template <class F>
Value replace_entities(const Value& value, const F& convert) {
  if (!holds_entity(value)) return value;
  check_interrupts();
  if (value.is_entity()) return convert(value);
  if (value.is(Type::Map)) {
    MapEntries entries;
    for (const MapEntry& entry : value.as_map()) {
      entries.push_back({entry.key, replace_entities(entry.value, convert)});
    }
    return Value::map(std::move(entries));
  }
  const bool is_path = value.is(Type::Path);
  ValueList items;
  for (const Value& item : is_path ? value.as_path() : value.as_list().items()) {
    items.push_back(replace_entities(item, convert));
  }
  return is_path ? Value::path(std::move(items)) : Value::list(std::move(items));
}

std::string describe(const Value& entity) {
  return (entity.is(Type::Node) ? "node " : "relationship ") + std::to_string(entity.entity_id());
}

[[noreturn]] void fail_deleted(const Value& entity) {
  throw Error(faults::deleted_entity, describe(entity) + " has been deleted");
}

Value or_empty(Value map) { return map.is_null() ? Value::map({}) : std::move(map); }

Value label_list(Reader& reader, NodeId node) {
  ValueList names;
  for (const LabelId label : reader.labels(node)) {
    names.push_back(Value::string(reader.label_name(label)));
  }
  return Value::list(std::move(names));
}

}  // namespace

bool Graph::is_deleted(const Value& entity) const {
  return entity.is(Type::Node) ? deleted_nodes_.contains(entity.entity_id())
                               : deleted_relationships_.contains(entity.entity_id());
}

void Graph::require_live(const Value& entity) const {
  if (has_deleted() && is_deleted(entity)) fail_deleted(entity);
}

Value Graph::property(const Value& entity, std::string_view key) {
  require_live(entity);
  const int64_t id = entity.entity_id();
  const std::string name(key);
  Value value;
  Value* const column = &value;
  reader_.fetch(kind_of(entity), {&id, 1}, {&name, 1}, {&column, 1});
  return value;
}

Value Graph::properties(const Value& entity) {
  require_live(entity);
  return or_empty(reader_.properties(kind_of(entity), entity.entity_id()));
}

Value Graph::labels(const Value& node) {
  require_live(node);
  return label_list(reader_, node.node_id());
}

bool Graph::has_label(const Value& node, std::string_view label) {
  const std::optional<LabelId> number = reader_.find_label(label);
  if (!number) return false;
  const NodeId id = node.node_id();
  uint8_t found = 0;
  reader_.test_nodes({&id, 1}, {&*number, 1}, {&found, 1});
  return found != 0;
}

Value Graph::type(const Value& relationship) {
  return Value::string(reader_.type_name(relationship.type_id()));
}

RelationshipRecord Graph::record(const Value& relationship) {
  const auto deleted = deleted_relationships_.find(relationship.entity_id());
  if (deleted != deleted_relationships_.end()) return deleted->second;
  const auto found = reader_.relationship(relationship.relationship_id());
  if (!found) fail_deleted(relationship);
  return *found;
}

Value Graph::find(EntityKind kind, int64_t id) {
  if (kind == EntityKind::Relationship) {
    const auto found = reader_.relationship(RelationshipId{id});
    return found ? Value::relationship(found->id, found->type) : Value();
  }
  const NodeId node{id};
  uint8_t found = 0;
  reader_.test_nodes({&node, 1}, {}, {&found, 1});
  return found != 0 ? Value::node(node) : Value();
}

Value Graph::materialize(const Value& value) {
  return replace_entities(value, [this](const Value& entity) {
    Value content = or_empty(reader_.properties(kind_of(entity), entity.entity_id()));
    if (entity.is(Type::Node)) {
      return Value::node(
          NodeData{entity.node_id(), label_list(reader_, entity.node_id()), std::move(content)});
    }
    const RelationshipRecord ends = record(entity);
    return Value::relationship(
        RelationshipData{ends.id, type(entity), ends.source, ends.target, std::move(content)});
  });
}

Value Graph::attach(const Value& value) {
  return replace_entities(value, [this](const Value& entity) {
    Value found = find(kind_of(entity), entity.entity_id());
    if (found.is_null()) {
      throw Error(faults::deleted_entity,
                  describe(entity) + ", given as a parameter, does not exist in this graph");
    }
    return found;
  });
}

Value Graph::create_node(std::vector<std::string> labels, const Value& properties) {
  const NewNode node{storable_labels(labels), storable_properties(properties)};
  NodeId made{};
  store_.writer().create_nodes({&node, 1}, {&made, 1});
  return Value::node(made);
}

Value Graph::create_relationship(std::string_view type, NodeId source, NodeId target,
                                 const Value& properties) {
  check_name("type", type);
  require_live(Value::node(source));
  require_live(Value::node(target));
  const NewRelationship relationship{type, source, target, storable_properties(properties)};
  RelationshipRecord made{};
  store_.writer().create_relationships({&relationship, 1}, {&made, 1});
  return Value::relationship(made.id, made.type);
}

void Graph::update(const Value& entity, const Change& change) {
  require_live(entity);
  for (const MapEntry& entry : change.assignments) {
    if (!entry.value.is_null()) check_storable(entry.key.as_string(), entry.value);
  }
  for (const std::string& label : change.added_labels) check_name("label", label);
  store_.writer().update(kind_of(entity), entity.entity_id(), change);
}

void Graph::delete_relationship(const Value& relationship) {
  if (is_deleted(relationship)) return;
  if (const auto gone = store_.writer().delete_relationship(relationship.relationship_id())) {
    deleted_relationships_.emplace(relationship.entity_id(), *gone);
  }
}

void Graph::delete_node(const Value& node, bool detach) {
  if (!deleted_nodes_.insert(node.entity_id()).second && !detach) return;
  Array<RelationshipRecord> detached;
  store_.writer().delete_node(node.node_id(), detach ? &detached : nullptr);
  for (const RelationshipRecord& gone : detached) {
    deleted_relationships_.emplace(static_cast<int64_t>(gone.id), gone);
  }
}

void Graph::forget_undone_deletions() {
  std::erase_if(deleted_nodes_,
                [this](int64_t id) { return !find(EntityKind::Node, id).is_null(); });
  std::erase_if(deleted_relationships_, [this](const auto& entry) {
    return reader_.relationship(entry.second.id).has_value();
  });
}

}  // namespace tendril
