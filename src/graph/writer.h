// Changing a graph. Each change is visible to the query's next read.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "graph/reader.h"

namespace tendril {

// Property maps hold no nulls, and only values that can be stored: Graph has checked that.
struct NewNode {
  std::span<const std::string> labels;  // no label twice
  Value properties;
};

struct NewRelationship {
  std::string_view type;
  NodeId source;
  NodeId target;
  Value properties;
};

struct Change {
  bool clear_properties = false;  // before the assignments
  MapEntries assignments;         // applied in order; null removes the property
  std::vector<std::string> added_labels;
  std::vector<std::string> removed_labels;  // none of the added ones
};

class Writer {
 public:
  virtual ~Writer() = default;

  virtual void create_nodes(std::span<const NewNode> nodes, std::span<NodeId> made) = 0;
  // Takes a key-share lock on both ends, and fails if one is gone.
  virtual void create_relationships(std::span<const NewRelationship> relationships,
                                    std::span<RelationshipRecord> made) = 0;
  // For MERGE. Where a unique constraint already holds the node's key, waits for the holder to
  // commit, lets later reads see it, and returns nothing.
  virtual std::optional<NodeId> create_node_unless_taken(const NewNode& node) = 0;

  // Locks the entity against other writers, so that later reads see its newest version. False if
  // it is gone. Above READ COMMITTED, a version that the snapshot cannot see is a serialization
  // failure.
  virtual bool lock(EntityKind kind, int64_t id) = 0;
  // For MERGE of relationships: locks the nodes in id order against other such callers, and lets
  // later reads see the relationships that those have committed. True if there may be any.
  virtual bool lock_for_merge(std::span<const NodeId> nodes) = 0;
  // For making nodes whose key no constraint guards: keeps other such callers waiting until the
  // transaction ends, and lets later reads see the nodes that they have committed. True if there
  // may be any. Above READ COMMITTED, one that the snapshot cannot see is a serialization failure.
  virtual bool lock_label(std::string_view label) = 0;

  // These lock as needed, and do nothing if the entity is gone.
  virtual void update(EntityKind kind, int64_t id, const Change& change) = 0;
  virtual std::optional<RelationshipRecord> delete_relationship(RelationshipId id) = 0;
  // With `detached`, also deletes the node's relationships and appends them there. Otherwise they
  // must be gone by finish().
  virtual void delete_node(NodeId node, Array<RelationshipRecord>* detached) = 0;

  // Ends the statement: checks that no relationship dangles, and fires AFTER triggers.
  virtual void finish() = 0;
};

}  // namespace tendril
