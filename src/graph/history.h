// The revisions of a graph's nodes and relationships, on the query's snapshot. Those that the query
// makes itself are recorded only when it ends.
#pragma once

#include <optional>

#include "graph/reader.h"

namespace tendril {

struct Revision {
  int64_t number;  // from 1, for each entity
  bool is_tombstone;
  Value operation;
  Value time;
  Value role;
  Value reason;
  Value entity;  // materialized; in a tombstone, as it was last
};

class History {
 public:
  virtual ~History() = default;

  // Oldest first.
  virtual Array<Revision> revisions(EntityKind kind, int64_t id) = 0;
  virtual std::optional<Revision> revision(EntityKind kind, int64_t id, int64_t number) = 0;
  // The last one up to that time, in microseconds since the epoch.
  virtual std::optional<Revision> revision_at(EntityKind kind, int64_t id, int64_t micros) = 0;
  // The tombstones of the node's relationships that have not been restored, in id order.
  virtual Array<Revision> deleted_relationships(NodeId node) = 0;

  // Gives the entity with this id this content, and makes it again if it has been deleted.
  virtual void restore(const Value& entity) = 0;
};

}  // namespace tendril
