// The History: reads revisions from their table, and restores them through the write path.
#pragma once

#include "graph/history.h"

#include "access/graph_writer.h"
#include "access/side_table.h"

namespace tendril::access {

class GraphHistory final : public History {
 public:
  GraphHistory(Tables& tables, GraphWriter& writer) : tables_(tables), writer_(writer) {}

  bool is_kept() const;

  Array<Revision> revisions(EntityKind kind, int64_t id) override;
  std::optional<Revision> revision(EntityKind kind, int64_t id, int64_t number) override;
  std::optional<Revision> revision_at(EntityKind kind, int64_t id, int64_t micros) override;
  Array<Revision> deleted_relationships(NodeId node) override;
  void restore(const Value& entity) override;

 private:
  void scan(const SideTable::Search& search, const std::function<bool(const SideRow&)>& visit);
  void restore_node(const NodeData& node);
  void restore_relationship(const RelationshipData& relationship);

  Tables& tables_;
  GraphWriter& writer_;
};

}  // namespace tendril::access
