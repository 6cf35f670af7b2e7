// VACUUM FULL and CLUSTER: the heap copies the rows, and the store is built anew from the copies.
#include <algorithm>

#include "value/error.h"
#include "value/interrupts.h"

#include "storage/bulk_load.h"
#include "storage/callbacks.h"
#include "storage/row_batch.h"

extern "C" {
#include <utils/snapmgr.h>
}

namespace tendril::storage {
namespace {

constexpr size_t rows_per_batch = 8192;

// A script that commits in batches keeps its numbers for labels and types from one to the next.
void copy_names(const RecordStore& from, const RecordStore& to) {
  uint32_t count = 0;
  try {
    count = from.dictionary().name_count(from);
  } catch (const Error&) {
    // The rows have all the names, and a rewrite is how a damaged store gets repaired.
    return;
  }
  for (uint32_t i = 0; i < count; ++i) {
    to.dictionary().intern_name(to, from.dictionary().name(from, i));
  }
}

// The rewrite has dropped dead versions, cleared aborted deletes and frozen what it could. Where it
// kept several versions, adding the second record makes the stamp ask.
Stamp stamp_of(const HeapTupleHeaderData* tuple) {
  const uint16 mask = tuple->t_infomask;
  const bool current = (mask & HEAP_XMAX_INVALID) != 0 || HEAP_XMAX_IS_LOCKED_ONLY(mask);
  return current ? HeapTupleHeaderGetXmin(tuple) : ask_stamp;
}

void add_rows_of_page(const RecordStore& store, BlockNumber block, BufferAccessStrategy strategy,
                      RowBatch& batch) {
  PGAlignedBlock copy;
  std::memcpy(copy.data,
              pg::PinnedBuffer(store.relation(), block, pg::LockMode::Share, strategy).page(),
              BLCKSZ);
  const OffsetNumber last = PageGetMaxOffsetNumber(copy.data);
  for (OffsetNumber offset = FirstOffsetNumber; offset <= last; ++offset) {
    ItemId item = PageGetItemId(copy.data, offset);
    if (!ItemIdIsNormal(item)) continue;
    const auto* const tuple = reinterpret_cast<HeapTupleHeader>(PageGetItem(copy.data, item));
    const RowView row(tuple, store.kind());
    ItemPointerData tid;
    ItemPointerSet(&tid, block, offset);
    batch.add({row.id, row.names, row.source, row.target}, stamp_of(tuple));
    batch.set_root(batch.size() - 1, tid);
  }
}

void build_store(const RecordStore& store) {
  BufferAccessStrategy strategy = pg::call([] { return GetAccessStrategy(BAS_BULKREAD); });
  BulkLoad load(store.relation());
  RowBatch batch(store);
  const BlockNumber end = pg::block_count(store.relation());
  for (BlockNumber block = meta_block + 1; block < end; ++block) {
    check_interrupts();
    add_rows_of_page(store, block, strategy, batch);
    if (batch.size() >= rows_per_batch) batch.write();
  }
  batch.write();
  load.finish();
  FreeAccessStrategy(strategy);
}

void copy_for_cluster(Relation old_table, Relation new_table, Relation index, bool use_sort,
                      TransactionId horizon, TransactionId* xid_cutoff, MultiXactId* multi_cutoff,
                      double* kept, double* removed, double* recently_dead) {
  pg::entry([&] {
    const RecordStore old_store(old_table);
    if (pg::block_count(old_table) == 0) return;
    old_store.check_columns();
    const RecordStore store(new_table);
    store.ensure_meta();
    pg::call([&] {
      heap_methods().relation_copy_for_cluster(old_table, new_table, index, use_sort, horizon,
                                               xid_cutoff, multi_cutoff, kept, removed,
                                               recently_dead);
    });
    copy_names(old_store, store);
    build_store(store);
  });
}

}  // namespace

void install_rewrite(TableAmRoutine& methods) {
  methods.relation_copy_for_cluster = copy_for_cluster;
}

}  // namespace tendril::storage
