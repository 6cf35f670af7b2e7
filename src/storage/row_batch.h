// Giving newly inserted rows their records, bitmap members and adjacency entries.
#pragma once

#include <string>
#include <vector>

#include "storage/adjacency.h"
#include "storage/records.h"
#include "storage/row_view.h"

namespace tendril::storage {

// The columns that the store is built from.
struct RowKey {
  int64_t id;
  const varlena* names;  // the labels, which may be null, or the type
  int64_t source;
  int64_t target;
};

class RowBatch {
 public:
  explicit RowBatch(const RecordStore& store) : store_(store) {}

  // Before the heap has the row: checks it, and interns its names.
  void add(const RowKey& row, Stamp stamp);
  size_t size() const { return records_.size(); }
  void set_root(size_t row, const ItemPointerData& root) {
    records_[row].record.roots = Link::to_row(root);
  }
  // Once every row has its root. Leaves the batch empty.
  void write();

 private:
  uint32_t number_of(const varlena* names);
  void write_bitmaps();
  void write_adjacency();

  const RecordStore& store_;
  std::vector<NewRecord> records_;
  std::vector<NodeEntry> entries_;  // two for each record
  // Rows mostly come in runs with the same labels or type.
  std::string last_names_;
  std::optional<uint32_t> last_number_;
};

// Takes the entries if a BulkLoad of the store is in scope.
bool defer_to_bulk_load(const RecordStore& store, std::span<const NodeEntry> entries);
// Writes what such a load holds back, for a caller that needs to find an entry.
void flush_bulk_load(const RecordStore& store);

}  // namespace tendril::storage
