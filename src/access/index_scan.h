// What the scans of a graph's B-tree and GiST indexes have in common.
#pragma once

#include <optional>

#include "access/row.h"
#include "access/scratch.h"
#include "access/tables.h"

extern "C" {
#include <access/genam.h>
#include <executor/tuptable.h>
}

namespace tendril::access {

// Opens the index at the first seek after its construction or close(). The destructor frees only
// private memory.
class IndexScan : public IndexCursor {
 public:
  IndexScan(Tables& tables, const DeclaredIndex& index)
      : definition_(index.definition), tables_(tables), oid_(index.oid) {}

  Oid oid() const { return oid_; }
  size_t next(std::span<int64_t> out) final;
  void close();
  // In place of close(), once an abort has released everything.
  void abandon();

 protected:
  // Nothing at the end. Only this may call fetch().
  virtual std::optional<int64_t> next_id() = 0;

  // Whether next_id() would just pass on what fetch() gives in this direction.
  virtual std::optional<ScanDirection> plain_direction() const { return std::nullopt; }

  // The keys' arguments belong in `key_memory_`.
  void restart(std::span<ScanKeyData> keys, std::span<ScanKeyData> orders, bool wants_entries);
  // The id of the next visible row, which is then row().
  std::optional<int64_t> fetch(ScanDirection direction);
  Row row() const { return {definition_.target.entity, slot_}; }
  bool has_more() const { return !exhausted_; }
  void stop() { exhausted_ = true; }

  IndexDefinition definition_;
  Scratch key_memory_;  // reset by each seek
  IndexScanDesc scan_ = nullptr;

 private:
  size_t fetch_many(ScanDirection direction, std::span<int64_t> out);

  Tables& tables_;
  Oid oid_;
  Scratch memory_;
  Relation index_ = nullptr;
  TupleTableSlot* slot_ = nullptr;
  Snapshot snapshot_ = nullptr;  // a scan keeps to one, though the graph may take a newer
  bool exhausted_ = true;
  size_t fetched_singly_ = 0;  // since the last seek
};

}  // namespace tendril::access
