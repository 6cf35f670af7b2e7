// Adds a row's entries to the primary key and to the indexes of its labels or type. The indexes of
// other labels cost nothing: they are not even opened.
#pragma once

#include <unordered_map>

#include "access/row.h"
#include "access/scratch.h"
#include "access/tables.h"

extern "C" {
#include <access/genam.h>
#include <nodes/execnodes.h>
}

namespace tendril::access {

using IndexList = std::vector<const DeclaredIndex*>;

class IndexWriter {
 public:
  IndexWriter(Tables& tables, EntityKind kind) : tables_(tables), kind_(kind) {}

  void insert_primary_key(const Row& row, ItemPointer place, bool is_update);
  void insert_primary_keys(std::span<TupleTableSlot* const> new_rows);
  // `old` is the version that the row replaces, if any. Throws for a duplicate key.
  void insert(const DeclaredIndex& index, const Row& row, ItemPointer place, const Row* old);
  // For a speculative row. False if the key may be another's.
  bool try_insert(const DeclaredIndex& index, const Row& row, ItemPointer place);
  // Where a committed row, or one of this transaction, has the row's key. Waits for the outcome of
  // writers that hold it or are giving it up.
  std::optional<ItemPointerData> find_holder(const DeclaredIndex& index, const Row& row);
  void close();

 private:
  struct Entry {
    std::array<Datum, INDEX_MAX_KEYS> values;
    std::array<bool, INDEX_MAX_KEYS> nulls;
  };
  struct Target {
    Relation index = nullptr;
    IndexInfo* info = nullptr;
  };

  static Entry entry_of(const IndexDefinition& index, const Row& row);
  const Target& open(Oid index);
  bool add(Oid index, Entry& entry, ItemPointer place, IndexUniqueCheck check, bool unchanged);

  Tables& tables_;
  EntityKind kind_;
  Scratch memory_;
  std::unordered_map<Oid, Target> open_;
};

}  // namespace tendril::access
