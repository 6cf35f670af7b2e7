// The Writer: changes rows through the two TableWriters, and keeps relationships from dangling.
#pragma once

#include <array>

#include "graph/id_map.h"

#include "access/table_writer.h"

namespace tendril::access {

class GraphWriter final : public Writer {
 public:
  explicit GraphWriter(Tables& tables) : tables_(tables) {}

  void create_nodes(std::span<const NewNode> nodes, std::span<NodeId> made) override;
  void create_relationships(std::span<const NewRelationship> relationships,
                            std::span<RelationshipRecord> made) override;
  std::optional<NodeId> create_node_unless_taken(const NewNode& node) override;
  bool lock(EntityKind kind, int64_t id) override;
  bool lock_for_merge(std::span<const NodeId> nodes) override;
  bool lock_label(std::string_view label) override;
  void update(EntityKind kind, int64_t id, const Change& change) override;
  std::optional<RelationshipRecord> delete_relationship(RelationshipId id) override;
  void delete_node(NodeId node, Array<RelationshipRecord>* detached) override;
  void finish() override;

  // These make a deleted entity again, with the id that it had.
  void revive(NodeId id, const NewNode& node);
  void revive(RelationshipId id, const NewRelationship& relationship);

  // Keeps the node from being deleted until the transaction ends. Throws if it is gone.
  void hold(NodeId node);
  // Has finish() check that a node which has been deleted leaves no relationship behind.
  void note_deleted(NodeId node);
  // Forgets the statement, once an abort has released what it held.
  void abandon() { statement_.reset(); }

  // Grows whenever this connection deletes a node.
  static uint64_t node_deletions();

 private:
  struct Statement {
    explicit Statement(Tables& tables) : rules(tables) {}

    UserRules rules;
    std::array<std::optional<TableWriter>, 2> writers;
    // Nodes known to be held, for as long as node_deletions() stays at `held_since`.
    IdSet held;
    uint64_t held_since = 0;
    Array<NodeId> deleted;
  };

  Statement& statement();
  TableWriter& writer(EntityKind kind);
  IdSet& held();
  void hold_ends(std::span<const NewRelationship> relationships);
  void detach(NodeId node, Array<RelationshipRecord>& detached);
  void check_deleted(std::span<const NodeId> nodes);

  Tables& tables_;
  std::unique_ptr<Statement> statement_;
};

}  // namespace tendril::access
