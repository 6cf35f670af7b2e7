// Writing records: the way from an id to the versions of its row.
#pragma once

#include <vector>

#include "storage/segments.h"

namespace tendril::storage {

struct NewRecord {
  int64_t id;
  Record record;  // with the row as its only root
  // Set by add_records() if the id has, or once had, another row.
  bool reused = false;
};

// Fastest in id order.
void add_records(const RecordStore& store, std::span<NewRecord> records);
// After an update that was not HOT.
void add_root(const RecordStore& store, int64_t id, const ItemPointerData& root);
// After a delete or a change of labels, and before the commit.
void flag_record(const RecordStore& store, int64_t id);

// Oldest first. The caller holds the lock of the record's page.
std::vector<Link> read_roots(const RecordStore& store, int64_t id, Link roots,
                             std::vector<Link>* segments = nullptr);

// Heedless of visibility. Exact for a small store, and from a sample of pages for a large one.
double estimate_records(const RecordStore& store);

}  // namespace tendril::storage
