// An ordinary table that stands beside a graph's two: its history, or a part of its feed. Whoever
// may change or read the graph may add to it or read it, so no rights are checked here.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "access/open_graph.h"
#include "pg/guard.h"

extern "C" {
#include <access/sdir.h>
#include <access/stratnum.h>
#include <catalog/pg_type.h>
#include <nodes/execnodes.h>
#include <storage/lockdefs.h>
}

namespace tendril::access {

struct SideColumn {
  const char* name;
  Oid type;  // InvalidOid for tendril.value
  const char* constraint = "";
};

struct SideLayout {
  const char* name;
  const char* primary_key;  // its columns
  std::vector<SideColumn> columns;

  // `schema` is quoted.
  std::string definition(const std::string& schema) const;
};

// For a leading column of an index, which is a bigint or a "char".
struct SideKey {
  static SideKey equal(int64_t number) { return {Int64GetDatum(number), INT8OID}; }
  static SideKey equal(EntityKind kind) { return {kind_datum(kind), CHAROID}; }
  static SideKey above(int64_t number) {
    return {Int64GetDatum(number), INT8OID, BTGreaterStrategyNumber};
  }
  static Datum kind_datum(EntityKind kind) {
    return CharGetDatum(kind == EntityKind::Node ? 'n' : 'r');
  }

  Datum value;
  Oid type;
  StrategyNumber strategy = BTEqualStrategyNumber;
};

// A row that a scan has found.
class SideRow {
 public:
  explicit SideRow(TupleTableSlot* slot) : slot_(slot) {}

  NullableDatum operator[](int column) const {
    return {slot_->tts_values[column], slot_->tts_isnull[column]};
  }
  // Also of a timestamp.
  int64_t number(int column) const { return DatumGetInt64(slot_->tts_values[column]); }
  EntityKind kind(int column) const {
    return DatumGetChar(slot_->tts_values[column]) == 'n' ? EntityKind::Node
                                                          : EntityKind::Relationship;
  }
  // Empty if null.
  std::string_view text(int column) const;
  ItemPointerData place() const { return slot_->tts_tid; }

 private:
  TupleTableSlot* slot_;
};

// Call close() on every path that does not end in an error; the abort releases the rest.
class SideTable {
 public:
  struct Search {
    std::vector<SideKey> keys = {};
    ScanDirection direction = ForwardScanDirection;
    const char* index = "pkey";  // what follows the table's name in that of the index
  };

  // Throws unless the table has these columns. The lock lasts until the transaction ends.
  SideTable(Oid schema, const SideLayout& layout, LOCKMODE lock);
  SideTable(const SideTable&) = delete;
  SideTable& operator=(const SideTable&) = delete;

  void close();

  Oid oid() const;
  // Until `visit` returns false. What it allocates in the current memory context lasts for one row.
  void scan(Snapshot snapshot, const Search& search,
            const std::function<bool(const SideRow&)>& visit);
  // The last row with these leading keys, whoever has committed it and whenever. It takes no
  // predicate lock, so the caller must keep others from adding a later one.
  void visit_last(std::vector<SideKey> keys, const std::function<void(const SideRow&)>& visit);

  void insert(std::span<const NullableDatum> values);
  void remove(ItemPointerData place);

 private:
  Oid find_index(const Search& search) const;
  [[noreturn]] void fail_layout(const std::string& detail) const;

  const SideLayout& layout_;
  Oid schema_;
  MemoryContext memory_ = CurrentMemoryContext;
  Relation table_ = nullptr;
  // From the first insertion on.
  EState* state_ = nullptr;
  ResultRelInfo* target_ = nullptr;
  TupleTableSlot* new_row_ = nullptr;
};

inline NullableDatum present(Datum value) { return {value, false}; }

}  // namespace tendril::access
