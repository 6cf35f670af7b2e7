// Searches a property index.
#pragma once

#include <optional>

#include "access/scratch.h"
#include "access/tables.h"

extern "C" {
#include <access/genam.h>
#include <executor/tuptable.h>
}

namespace tendril::access {

// Opens the index at the first seek after its construction or close(). The destructor frees only
// private memory.
class IndexScan final : public IndexCursor {
 public:
  IndexScan(Tables& tables, const DeclaredIndex& index)
      : tables_(tables), oid_(index.oid), definition_(index.definition) {}

  Oid oid() const { return oid_; }
  bool seek(const KeyRange& range) override;
  size_t next(std::span<int64_t> out) override;
  void close();
  // In place of close(), once an abort has released everything.
  void abandon();

 private:
  // Entries with one `stem` stand together in the index, but in no useful order.
  struct Entry {
    int64_t id;
    Value stem;    // null unless a key was cut short
    Value values;  // if so, a list of the true values
  };

  void restart(std::span<ScanKeyData> keys);
  std::optional<Entry> read_entry();
  Value read_stem() const;
  void sort_run(Entry first);

  Tables& tables_;
  Oid oid_;
  IndexDefinition definition_;

  Scratch memory_;
  Scratch key_memory_;  // reset by each seek
  Relation index_ = nullptr;
  IndexScanDesc scan_ = nullptr;
  TupleTableSlot* slot_ = nullptr;
  Snapshot snapshot_ = nullptr;  // a scan keeps to one, though the graph may take a newer

  size_t fixed_keys_ = 0;
  bool descending_ = false;
  bool exhausted_ = true;
  Array<int64_t> sorted_run_;  // taken from the back
  std::optional<Entry> after_run_;
};

}  // namespace tendril::access
