// The history.* procedures: an entity's revisions, its state at one, and restoring that.
#include <algorithm>

#include "graph/graph.h"
#include "graph/history.h"
#include "procedures/families.h"
#include "value/calendar.h"
#include "value/faults.h"
#include "value/interrupts.h"
#include "value/moment.h"
#include "value/temporal_text.h"

namespace tendril::procedures {
namespace {

History& history_of(Graph& graph) {
  if (History* history = graph.store().history()) return *history;
  throw Error({"SchemaError", "NotRecorded", "55000"}, "the graph has no history")
      .with_hint("Its owner can start one with tendril.enable_history().");
}

struct EntityName {
  EntityKind kind;
  int64_t id;
};

// What has been deleted cannot be matched, so it can be named by its id.
EntityName entity_name(const Value& argument) {
  if (argument.is_entity()) return {kind_of(argument), argument.entity_id()};
  if (argument.is(Type::Integer)) return {EntityKind::Node, argument.as_integer()};
  if (argument.as_map().size() == 1 && argument.as_map()[0].value.is(Type::Integer)) {
    const auto& [key, id] = argument.as_map()[0];
    if (key.as_string() == "node") return {EntityKind::Node, id.as_integer()};
    if (key.as_string() == "relationship") return {EntityKind::Relationship, id.as_integer()};
  }
  throw Error(faults::invalid_argument,
              "a map that names an entity must be {node: id} or {relationship: id}");
}

// Nothing if the entity did not exist at that time. Null asks for the last revision.
std::optional<Revision> find_revision(History& history, EntityName entity, const Value& when) {
  if (when.is_null()) return history.revision_at(entity.kind, entity.id, INT64_MAX);
  if (when.is(Type::Integer)) return history.revision(entity.kind, entity.id, when.as_integer());
  const Value time =
      when.is(Type::String) ? parse_temporal(Type::DateTime, when.as_string()) : when;
  const __int128_t micros = calendar::floor_div(Moment::of(time).utc_nanos(), 1000);
  auto found = history.revision_at(
      entity.kind, entity.id,
      static_cast<int64_t>(std::clamp<__int128_t>(micros, INT64_MIN, INT64_MAX)));
  return found && found->is_tombstone ? std::nullopt : found;
}

// A map, since within a query a node or a relationship stands for its present self.
Value state_map(const Value& entity) {
  const auto entry = [](std::string_view key, const Value& value) {
    return MapEntry{Value::string(key), value};
  };
  const auto number = [](auto id) { return Value::integer(static_cast<int64_t>(id)); };
  if (entity.is(Type::Node)) {
    const NodeData* node = entity.node_data();
    return Value::map({entry("id", number(node->id)), entry("labels", node->labels),
                       entry("properties", node->properties)});
  }
  const RelationshipData& link = *entity.relationship_data();
  return Value::map({entry("id", number(link.id)), entry("type", link.type),
                     entry("source", number(link.source)), entry("target", number(link.target)),
                     entry("properties", link.properties)});
}

void yield_revision(const Revision& revision, ValueList& rows) {
  check_interrupts();
  rows.insert(rows.end(), {Value::integer(revision.number), revision.operation, revision.time,
                           revision.role, revision.reason, state_map(revision.entity)});
}

void list_revisions(Arguments arguments, CallContext& context, ValueList& rows) {
  History& history = history_of(context.graph);
  if (arguments[0].is_null()) return;
  const EntityName entity = entity_name(arguments[0]);
  for (const Revision& revision : history.revisions(entity.kind, entity.id)) {
    yield_revision(revision, rows);
  }
}

void show_revision(Arguments arguments, CallContext& context, ValueList& rows) {
  History& history = history_of(context.graph);
  if (arguments[0].is_null() || arguments[1].is_null()) return;
  if (const auto found = find_revision(history, entity_name(arguments[0]), arguments[1])) {
    yield_revision(*found, rows);
  }
}

void list_deleted_relationships(Arguments arguments, CallContext& context, ValueList& rows) {
  History& history = history_of(context.graph);
  if (arguments[0].is_null()) return;
  const EntityName node = entity_name(arguments[0]);
  if (node.kind != EntityKind::Node) throw Error(faults::invalid_argument, "expected a node");
  for (const Revision& tombstone : history.deleted_relationships(NodeId{node.id})) {
    yield_revision(tombstone, rows);
  }
}

void restore_revision(Arguments arguments, CallContext& context, ValueList& rows) {
  Graph& graph = context.graph;
  History& history = history_of(graph);
  if (arguments[0].is_null()) return;
  const EntityName entity = entity_name(arguments[0]);
  const std::optional<Revision> found = find_revision(history, entity, arguments[1]);
  if (!found) {
    throw Error({"EntityNotFound", "MissingRevision", "P0002"},
                std::string("the history has no such state of ") +
                    (entity.kind == EntityKind::Node ? "node " : "relationship ") +
                    std::to_string(entity.id));
  }
  history.restore(found->entity);
  rows.push_back(graph.find(entity.kind, entity.id));
  if (graph.is_deleted(rows.back())) graph.forget_undone_deletions();
}

}  // namespace

Family history_procedures() {
  constexpr TypeSet by_id{Type::Integer, Type::Map};
  constexpr TypeSet when{Type::Integer, Type::Date, Type::LocalDateTime, Type::DateTime,
                         Type::String};
  const Procedure::Parameter entity{"entity", types::entity | by_id};
  const std::vector<Procedure::Column> revision{
      {"revision", Type::Integer}, {"operation", Type::String}, {"time", Type::DateTime},
      {"role", Type::String},      {"reason", Type::String},    {"state", Type::Map}};
  return {
      {"history.revisions", {entity}, revision, list_revisions},
      {"history.at", {entity, {"revisionOrTime", when}}, revision, show_revision},
      {"history.deletedRelationships",
       {{"node", by_id | Type::Node}},
       revision,
       list_deleted_relationships},
      {"history.restore",
       {entity, {"revisionOrTime", when, Value()}},
       {{"entity", types::entity}},
       restore_revision,
       {.inserts = true, .updates = true}},
  };
}

}  // namespace tendril::procedures
