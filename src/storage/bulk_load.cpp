// Holds adjacency entries back, so that each node's segment is written once and not once a row.
#include <algorithm>

#include "value/faults.h"

#include "pg/versions.h"
#include "storage/bulk_load.h"
#include "storage/row_batch.h"

namespace tendril::storage {

struct BulkLoad::State {
  RecordStore store;
  std::vector<NodeEntry> entries;
  // A subtransaction may swallow an error in the middle of a flush.
  bool broken = false;

  void flush() {
    if (broken) throw Error(faults::internal, "cannot go on with a bulk load after an error");
    broken = true;
    note_change();
    add_entries(store, entries, Layout::Packed);
    entries.clear();
    broken = false;
  }
};

namespace {

std::vector<BulkLoad::State*> loads;  // outermost first

bool is_load_of(const BulkLoad::State& load, const RecordStore& store) {
  return pg::same_file(load.store.cache().file, store.cache().file);
}

}  // namespace

BulkLoad::BulkLoad(Relation table) : state_(std::make_unique<State>()) {
  state_->store = RecordStore(table);
  loads.push_back(state_.get());
}

BulkLoad::~BulkLoad() { std::erase(loads, state_.get()); }

void BulkLoad::finish() {
  state_->flush();
  std::erase(loads, state_.get());
}

bool defer_to_bulk_load(const RecordStore& store, std::span<const NodeEntry> entries) {
  const auto found = std::find_if(loads.rbegin(), loads.rend(), [&](const BulkLoad::State* load) {
    return is_load_of(*load, store);
  });
  if (found == loads.rend()) return false;
  BulkLoad::State& load = **found;
  load.entries.insert(load.entries.end(), entries.begin(), entries.end());
  if (load.entries.size() * sizeof(NodeEntry) / 1024 >= static_cast<size_t>(maintenance_work_mem)) {
    load.flush();
  }
  return true;
}

void flush_bulk_load(const RecordStore& store) {
  for (BulkLoad::State* const load : loads) {
    if (is_load_of(*load, store)) load->flush();
  }
}

}  // namespace tendril::storage
