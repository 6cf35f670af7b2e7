#include "access/graph_history.h"

#include <algorithm>

#include "value/faults.h"

#include "access/history_table.h"
#include "pg/datetime.h"
#include "pg/memory_context.h"

namespace tendril::access {
namespace {

Revision revision_in(const SideRow& row) {
  const auto text = [&](int column) {
    return row[column].isnull ? Value() : Value::string(row.text(column));
  };
  return {
      row.number(history_column::revision), is_tombstone(row),
      text(history_column::operation),      pg::from_timestamptz(row[history_column::time].value),
      text(history_column::role),           text(history_column::reason),
      state_in_revision(row).value()};
}

Change replacement(const Value& properties) {
  const MapView entries = properties.as_map();
  return {.clear_properties = true, .assignments = {entries.begin(), entries.end()}};
}

}  // namespace

bool GraphHistory::is_kept() const { return history_recording().is_enabled(tables_.graph()); }

void GraphHistory::scan(const SideTable::Search& search,
                        const std::function<bool(const SideRow&)>& visit) {
  const pg::ScratchMemory memory;
  SideTable history(tables_.graph().schema, history_layout(), AccessShareLock);
  history.scan(tables_.snapshot(), search, visit);
  history.close();
}

Array<Revision> GraphHistory::revisions(EntityKind kind, int64_t id) {
  Array<Revision> found;
  scan({{SideKey::equal(kind), SideKey::equal(id)}}, [&](const SideRow& row) {
    found.push_back(revision_in(row));
    return true;
  });
  return found;
}

std::optional<Revision> GraphHistory::revision(EntityKind kind, int64_t id, int64_t number) {
  std::optional<Revision> found;
  scan({{SideKey::equal(kind), SideKey::equal(id), SideKey::equal(number)}},
       [&](const SideRow& row) {
         found = revision_in(row);
         return false;
       });
  return found;
}

std::optional<Revision> GraphHistory::revision_at(EntityKind kind, int64_t id, int64_t micros) {
  std::optional<Revision> found;
  scan({{SideKey::equal(kind), SideKey::equal(id)}, BackwardScanDirection},
       [&](const SideRow& row) {
         if (pg::unix_micros(row.number(history_column::time)) <= micros) found = revision_in(row);
         return !found;
       });
  return found;
}

Array<Revision> GraphHistory::deleted_relationships(NodeId node) {
  Array<std::pair<int64_t, int64_t>> tombstones;  // id and revision
  for (const char* end : {"source", "target"}) {
    scan({.keys = {SideKey::equal(static_cast<int64_t>(node))}, .index = end},
         [&](const SideRow& row) {
           tombstones.emplace_back(row.number(history_column::id),
                                   row.number(history_column::revision));
           return true;
         });
  }
  std::ranges::sort(tombstones);
  tombstones.erase(std::unique(tombstones.begin(), tombstones.end()), tombstones.end());
  Array<Revision> found;
  for (const auto& [id, number] : tombstones) {
    std::optional<Revision> last = revision_at(EntityKind::Relationship, id, INT64_MAX);
    if (last && last->number == number) found.push_back(std::move(*last));
  }
  return found;
}

void GraphHistory::restore(const Value& entity) {
  if (entity.is(Type::Node)) return restore_node(*entity.node_data());
  restore_relationship(*entity.relationship_data());
}

void GraphHistory::restore_node(const NodeData& node) {
  const auto id = static_cast<int64_t>(node.id);
  Change change = replacement(node.properties);
  for (const Value label : node.labels.as_list())
    change.added_labels.emplace_back(label.as_string());
  if (!writer_.lock(EntityKind::Node, id)) {
    return writer_.revive(node.id, {change.added_labels, node.properties});
  }
  Reader& reader = tables_.reader();
  for (const LabelId label : reader.labels(node.id)) {
    std::string name = reader.label_name(label);
    if (std::ranges::count(change.added_labels, name) == 0) {
      change.removed_labels.push_back(std::move(name));
    }
  }
  writer_.update(EntityKind::Node, id, change);
}

void GraphHistory::restore_relationship(const RelationshipData& relationship) {
  const auto& [id, type, source, target, properties] = relationship;
  if (!writer_.lock(EntityKind::Relationship, static_cast<int64_t>(id))) {
    return writer_.revive(id, {type.as_string(), source, target, properties});
  }
  Reader& reader = tables_.reader();
  const std::optional<RelationshipRecord> current = reader.relationship(id);
  if (!current || current->source != source || current->target != target ||
      reader.type_name(current->type) != type.as_string()) {
    throw Error(faults::duplicate_object, "relationship " +
                                              std::to_string(static_cast<int64_t>(id)) +
                                              " now has another type or other ends")
        .with_hint("Delete it first.");
  }
  writer_.update(EntityKind::Relationship, static_cast<int64_t>(id), replacement(properties));
}

}  // namespace tendril::access
