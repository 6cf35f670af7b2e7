// Creates, changes and deletes nodes and relationships.
//
// No relationship dangles because whoever makes one holds a key-share lock on both ends, and
// whoever deletes a node waits for those locks and only then looks at its relationships, with a
// snapshot taken after the wait.
#include "access/graph_writer.h"

#include <algorithm>

#include "value/faults.h"
#include "value/interrupts.h"

#include "pg/text.h"

extern "C" {
#include <access/xact.h>
#include <catalog/pg_class.h>
#include <common/hashfn.h>
#include <storage/lmgr.h>
}

namespace tendril::access {
namespace {

constexpr Fault missing_end{"EntityNotFound", "MissingEndNode", "23503"};

uint64_t deletions = 0;

template <class F>
void for_each_hop(Expansion& expansion, std::span<const NodeId> nodes, F visit) {
  std::array<Hop, 128> hops;  // NOLINT(cppcoreguidelines-pro-type-member-init)
  expansion.start(nodes);
  while (const size_t count = expansion.next(hops)) {
    check_interrupts();
    for (size_t i = 0; i < count; ++i) visit(hops[i]);
  }
}

std::string id_text(NodeId node) { return std::to_string(static_cast<int64_t>(node)); }

}  // namespace

uint64_t GraphWriter::node_deletions() { return deletions; }

GraphWriter::Statement& GraphWriter::statement() {
  if (!statement_) statement_ = std::make_unique<Statement>(tables_);
  return *statement_;
}

TableWriter& GraphWriter::writer(EntityKind kind) {
  std::optional<TableWriter>& writer = statement().writers[static_cast<size_t>(kind)];
  return writer ? *writer : writer.emplace(tables_, kind, statement_->rules);
}

IdSet& GraphWriter::held() {
  Statement& state = statement();
  if (std::exchange(state.held_since, deletions) != deletions) state.held = IdSet();
  return state.held;
}

void GraphWriter::hold(NodeId node) {
  const auto id = static_cast<int64_t>(node);
  if (!held().insert(id) || tables_.reader().is_own_node(node)) return;
  if (!writer(EntityKind::Node).lock(id, LockTupleKeyShare)) {
    throw Error(missing_end,
                "a relationship cannot end at node " + id_text(node) + ", which does not exist");
  }
}

// In order of id, which is about that of their pages.
void GraphWriter::hold_ends(std::span<const NewRelationship> relationships) {
  std::vector<NodeId> ends;
  IdSet& known = held();
  for (const NewRelationship& relationship : relationships) {
    for (const NodeId end : {relationship.source, relationship.target}) {
      if (!known.contains(static_cast<int64_t>(end))) ends.push_back(end);
    }
  }
  std::ranges::sort(ends);
  for (const NodeId end : ends) {
    check_interrupts();
    hold(end);
  }
}

void GraphWriter::create_nodes(std::span<const NewNode> nodes, std::span<NodeId> made) {
  writer(EntityKind::Node).insert(nodes.size(), [&](TupleTableSlot* slot, size_t i, int64_t id) {
    made[i] = NodeId{id};
    store_node(slot, id, storage::make_labels(nodes[i].labels), nodes[i].properties);
  });
}

std::optional<NodeId> GraphWriter::create_node_unless_taken(const NewNode& node) {
  NodeId made{};
  const auto form = [&](TupleTableSlot* slot, size_t /*position*/, int64_t id) {
    made = NodeId{id};
    store_node(slot, id, storage::make_labels(node.labels), node.properties);
  };
  return writer(EntityKind::Node).insert_unless_taken(form) ? std::optional(made) : std::nullopt;
}

void GraphWriter::create_relationships(std::span<const NewRelationship> relationships,
                                       std::span<RelationshipRecord> made) {
  const auto form = [&](TupleTableSlot* slot, size_t i, int64_t id) {
    const NewRelationship& relationship = relationships[i];
    const bool same_type = i > 0 && relationships[i - 1].type == relationship.type;
    made[i] = {RelationshipId{id},
               same_type ? made[i - 1].type : tables_.reader().intern_type(relationship.type),
               relationship.source, relationship.target};
    store_relationship(slot, id, pg::to_text_datum(relationship.type), relationship);
  };
  const uint64_t deletions_before = deletions;
  hold_ends(relationships);
  writer(EntityKind::Relationship).insert(relationships.size(), form);
  // A trigger may have deleted nodes while it could not yet see their new relationships.
  if (deletions != deletions_before) hold_ends(relationships);
}

void GraphWriter::revive(NodeId id, const NewNode& node) {
  writer(EntityKind::Node)
      .insert(1, [&](TupleTableSlot* slot, size_t /*position*/, int64_t /*id*/) {
        store_node(slot, static_cast<int64_t>(id), storage::make_labels(node.labels),
                   node.properties);
      });
  std::erase(statement().deleted, id);
}

void GraphWriter::revive(RelationshipId id, const NewRelationship& relationship) {
  const auto form = [&](TupleTableSlot* slot, size_t /*position*/, int64_t /*id*/) {
    store_relationship(slot, static_cast<int64_t>(id), pg::to_text_datum(relationship.type),
                       relationship);
  };
  writer(EntityKind::Relationship).insert(1, form);
  // Afterwards, in case a trigger deletes an end. Nobody else can see the row yet.
  hold(relationship.source);
  hold(relationship.target);
}

bool GraphWriter::lock(EntityKind kind, int64_t id) {
  return writer(kind).lock(id, LockTupleNoKeyExclusive);
}

bool GraphWriter::lock_for_merge(std::span<const NodeId> nodes) {
  std::vector<NodeId> sorted(nodes.begin(), nodes.end());
  std::ranges::sort(sorted);
  sorted.erase(std::unique(sorted.begin(), sorted.end()), sorted.end());
  Snapshot before = tables_.snapshot();
  const SnapshotData seen = *before;
  for (const NodeId node : sorted) {
    check_interrupts();
    const auto id = static_cast<int64_t>(node);
    if (lock(EntityKind::Node, id)) held().insert(id);
  }
  if (!IsolationUsesXactSnapshot()) {
    tables_.refresh_snapshot();
    return differ(&seen, tables_.snapshot());
  }

  // A lock leaves no trace once its holder has committed, so look for what that has made.
  const HeldSnapshot latest = HeldSnapshot::latest();
  if (!differ(latest.get(), before)) return false;
  storage::StoreReader& reader = tables_.reader();
  for_each_hop(*reader.expand_under(latest.get(), Direction::Both, {}), sorted,
               [&](const Hop& hop) {
                 const bool relevant =
                     nodes.size() == 1 || std::ranges::binary_search(sorted, hop.neighbour);
                 if (relevant && !reader.relationship(hop.id)) fail_serialization("update");
               });
  return false;
}

bool GraphWriter::lock_label(std::string_view label) {
  // Two labels that share a lock merely wait for each other.
  const uint32 hash = hash_bytes(reinterpret_cast<const unsigned char*>(label.data()),
                                 static_cast<int>(label.size()));
  pg::call([&] {
    LockDatabaseObject(RelationRelationId, tables_.graph().nodes, static_cast<uint16>(hash),
                       ExclusiveLock);
  });
  if (!IsolationUsesXactSnapshot()) return tables_.refresh_snapshot();

  const HeldSnapshot latest = HeldSnapshot::latest();
  if (!differ(latest.get(), tables_.snapshot())) return false;
  const auto present = storage::make_store_reader(
      tables_.table(EntityKind::Node), tables_.table(EntityKind::Relationship), latest.get());
  const std::optional<LabelId> number = present->find_label(label);
  if (!number) return false;
  const auto scan = present->scan_nodes(number);
  std::array<NodeId, 256> nodes{};
  std::array<uint8_t, 256> seen{};
  while (const size_t count = scan->next(nodes)) {
    tables_.reader().test_nodes({nodes.data(), count}, {&*number, 1}, seen);
    if (std::count(seen.begin(), seen.begin() + count, 0) != 0) fail_serialization("update");
  }
  return false;
}

void GraphWriter::update(EntityKind kind, int64_t id, const Change& change) {
  writer(kind).update(id, change);
}

std::optional<RelationshipRecord> GraphWriter::delete_relationship(RelationshipId id) {
  const auto record = tables_.reader().relationship(id);
  if (!record || !writer(EntityKind::Relationship).remove(static_cast<int64_t>(id))) {
    return std::nullopt;
  }
  return record;
}

void GraphWriter::note_deleted(NodeId node) {
  ++deletions;
  statement().deleted.push_back(node);
}

void GraphWriter::delete_node(NodeId node, Array<RelationshipRecord>* detached) {
  if (!writer(EntityKind::Node).remove(static_cast<int64_t>(node))) return;
  note_deleted(node);
  if (detached != nullptr) detach(node, *detached);
}

void GraphWriter::detach(NodeId node, Array<RelationshipRecord>& detached) {
  tables_.refresh_snapshot();
  Array<RelationshipId> relationships;
  for_each_hop(*tables_.reader().expand(Direction::Both, {}), {&node, 1},
               [&](const Hop& hop) { relationships.push_back(hop.id); });
  // Two deleters of neighbouring nodes then meet at the same relationship first.
  std::ranges::sort(relationships);
  for (const RelationshipId id : relationships) {
    if (const auto record = delete_relationship(id)) detached.push_back(*record);
  }
}

void GraphWriter::check_deleted(std::span<const NodeId> nodes) {
  const HeldSnapshot latest = HeldSnapshot::latest();
  storage::StoreReader& reader = tables_.reader();
  for_each_hop(*reader.expand_under(latest.get(), Direction::Both, {}), nodes, [&](const Hop& hop) {
    if (IsolationUsesXactSnapshot() && !reader.relationship(hop.id)) fail_serialization("update");
    throw Error(faults::connected_node, "cannot delete node " + id_text(nodes[hop.origin]) +
                                            " because it still has relationships")
        .with_hint("Delete them first, or use DETACH DELETE.");
  });
}

void GraphWriter::finish() {
  if (!statement_) return;
  if (!statement_->deleted.empty()) check_deleted(statement_->deleted);
  for (std::optional<TableWriter>& writer : statement_->writers) {
    if (writer) writer->finish();
  }
  statement_->rules.finish();
  statement_.reset();
  pg::call([] { CommandCounterIncrement(); });
}

}  // namespace tendril::access
