// A node or a relationship at one moment, in the columns that the history and the feed keep it in.
#pragma once

#include <array>

#include "access/side_table.h"

namespace tendril::access {

// Points into the row that it was made from.
class EntityState {
 public:
  // Of a row of the graph.
  EntityState(EntityKind kind, TupleTableSlot* slot);
  // Of a side table whose columns, from `first` on, are those of with_columns().
  EntityState(EntityKind kind, int64_t id, const SideRow& row, int first);

  // These append the state to what a side table has of its own.
  static std::vector<SideColumn> with_columns(std::vector<SideColumn> others);
  std::vector<NullableDatum> with_values(std::vector<NullableDatum> others) const;

  EntityKind kind() const { return kind_; }
  int64_t id() const { return id_; }
  bool same_content(const EntityState& other) const;
  // Materialized.
  Value value() const;

 private:
  enum Column : uint8_t { labels, type, source, target, small, large, column_count };

  EntityKind kind_;
  int64_t id_;
  std::array<NullableDatum, column_count> columns_{};
};

}  // namespace tendril::access
