// The table scans that build and validate an index. The heap's own refuse any other access method.
//
// An index entry names the root of a HOT chain, and carries the values of the chain's live member.
#include <array>

#include "storage/callbacks.h"

#include "pg/buffer.h"
#include "pg/versions.h"

extern "C" {
#include <access/genam.h>
#include <access/heapam.h>
#include <catalog/index.h>
#include <commands/progress.h>
#include <executor/executor.h>
#include <pgstat.h>
#include <storage/lmgr.h>
#include <storage/procarray.h>
#include <utils/snapmgr.h>
#include <utils/tuplesort.h>
}

// An error jumps straight through this file, so nothing in it has a destructor.
namespace tendril::storage {
namespace {

// Steps through a table scan, and gives each row's HOT root and index values.
class IndexedRows {
 public:
  IndexedRows(TableScanDesc scan, IndexInfo* index)
      : scan_(reinterpret_cast<HeapScanDesc>(scan)),
        index_(index),
        executor_(CreateExecutorState()),
        slot_(table_slot_create(scan->rs_rd, nullptr)),
        predicate_(ExecPrepareQual(index->ii_Predicate, executor_)) {
    GetPerTupleExprContext(executor_)->ecxt_scantuple = slot_;
  }

  bool next() {
    CHECK_FOR_INTERRUPTS();
    ResetPerTupleExprContext(executor_);
    return heap_getnextslot(&scan_->rs_base, ForwardScanDirection, slot_);
  }
  HeapTuple tuple() const { return &scan_->rs_ctup; }
  Buffer buffer() const { return scan_->rs_cbuf; }
  BlockNumber block() const { return scan_->rs_cblock; }
  BlockNumber block_count() const { return scan_->rs_nblocks; }

  ItemPointerData root() {
    ItemPointerData tid = tuple()->t_self;
    if (!HeapTupleIsHeapOnly(tuple())) return tid;
    // The scan's pin keeps the chains from being pruned, but they may have grown.
    const OffsetNumber* const root = &roots_[ItemPointerGetOffsetNumber(&tid) - 1];
    if (roots_block_ != block() || !OffsetNumberIsValid(*root)) {
      LockBuffer(buffer(), BUFFER_LOCK_SHARE);
      heap_get_root_tuples(BufferGetPage(buffer()), roots_.data());
      LockBuffer(buffer(), BUFFER_LOCK_UNLOCK);
      roots_block_ = block();
    }
    if (!OffsetNumberIsValid(*root)) {
      ereport(
          ERROR, errcode(ERRCODE_DATA_CORRUPTED),
          errmsg("row (%u,%u) of table \"%s\" belongs to no HOT chain", block(),
                 ItemPointerGetOffsetNumber(&tid), RelationGetRelationName(scan_->rs_base.rs_rd)));
    }
    ItemPointerSetOffsetNumber(&tid, *root);
    return tid;
  }

  // False if the index is partial and leaves the row out.
  bool compute_values() {
    if (!ExecQual(predicate_, GetPerTupleExprContext(executor_))) return false;
    FormIndexDatum(index_, slot_, executor_, values_.data(), nulls_.data());
    return true;
  }
  Datum* values() { return values_.data(); }
  bool* nulls() { return nulls_.data(); }

  void finish() {
    ExecDropSingleTupleTableSlot(slot_);
    table_endscan(&scan_->rs_base);
    FreeExecutorState(executor_);
    // These lived in the executor's memory.
    index_->ii_ExpressionsState = NIL;
    index_->ii_PredicateState = nullptr;
  }

 private:
  HeapScanDesc scan_;
  IndexInfo* index_;
  EState* executor_;
  TupleTableSlot* slot_;
  ExprState* predicate_;
  BlockNumber roots_block_ = InvalidBlockNumber;
  std::array<OffsetNumber, MaxHeapTuplesPerPage> roots_{};
  std::array<Datum, INDEX_MAX_KEYS> values_{};
  std::array<bool, INDEX_MAX_KEYS> nulls_{};
};

struct Treatment {
  bool indexed;
  bool alive;  // so that it counts for uniqueness
  bool counted;
};

// For a scan that returns every version: an index must serve older snapshots too.
Treatment treat_version(const IndexedRows& rows, Relation table, IndexInfo* index,
                        TransactionId horizon, bool any_visible) {
  HeapTuple tuple = rows.tuple();
  const bool unique = index->ii_Unique || index->ii_ExclusionOps != nullptr;
  // Only the last version of a HOT chain is indexed, and older snapshots must avoid the index.
  const auto superseded = [&] {
    const bool hot_updated = HeapTupleIsHotUpdated(tuple);
    if (hot_updated) index->ii_BrokenHotChain = true;
    return Treatment{!hot_updated, false, false};
  };
  for (;;) {
    LockBuffer(rows.buffer(), BUFFER_LOCK_SHARE);
    const HTSV_Result state = HeapTupleSatisfiesVacuum(tuple, horizon, rows.buffer());
    TransactionId writer = HeapTupleHeaderGetXmin(tuple->t_data);
    if (state == HEAPTUPLE_DELETE_IN_PROGRESS) writer = HeapTupleHeaderGetUpdateXid(tuple->t_data);
    LockBuffer(rows.buffer(), BUFFER_LOCK_UNLOCK);

    if (state == HEAPTUPLE_DEAD) return {false, false, false};
    if (state == HEAPTUPLE_LIVE) return {true, true, true};
    if (state == HEAPTUPLE_RECENTLY_DEAD) return superseded();

    const bool ours = TransactionIdIsCurrentTransactionId(writer);
    if (state == HEAPTUPLE_INSERT_IN_PROGRESS) {
      if (any_visible || ours || !unique) return {true, true, any_visible || ours};
    } else if (ours && !any_visible) {
      return superseded();
    } else if (any_visible || (!unique && !HeapTupleIsHotUpdated(tuple))) {
      return {true, false, true};
    }
    XactLockTableWait(writer, table, &tuple->t_self, XLTW_InsertIndexUnique);
    CHECK_FOR_INTERRUPTS();
  }
}

// Counts blocks from where the scan began, which need not be the first.
class ScanProgress {
 public:
  ScanProgress(const IndexedRows& rows, bool wanted) : rows_(rows), wanted_(wanted) {
    if (wanted) pgstat_progress_update_param(PROGRESS_SCAN_BLOCKS_TOTAL, rows.block_count());
  }
  void update() {
    if (!wanted_ || rows_.block() == last_) return;
    if (last_ == InvalidBlockNumber) first_ = rows_.block();
    last_ = rows_.block();
    pgstat_progress_update_param(PROGRESS_SCAN_BLOCKS_DONE,
                                 last_ - first_ + (last_ < first_ ? rows_.block_count() : 0));
  }
  void finish() const {
    if (wanted_) pgstat_progress_update_param(PROGRESS_SCAN_BLOCKS_DONE, rows_.block_count());
  }

 private:
  const IndexedRows& rows_;
  bool wanted_;
  BlockNumber first_ = 0;
  BlockNumber last_ = InvalidBlockNumber;
};

double build_range_scan(Relation table, Relation index_relation, IndexInfo* index, bool allow_sync,
                        bool any_visible, bool report_progress, BlockNumber first_block,
                        BlockNumber block_count, IndexBuildCallback callback, void* callback_state,
                        TableScanDesc scan) {
  // A parallel build brings its own scan, with the snapshot that its leader chose.
  Snapshot registered = nullptr;
  if (scan == nullptr) {
    if (index->ii_Concurrent) registered = RegisterSnapshot(GetTransactionSnapshot());
    scan = table_beginscan_strat(table, registered != nullptr ? registered : SnapshotAny, 0,
                                 nullptr, true, allow_sync);
  }
  if (!allow_sync) heap_setscanlimits(scan, first_block, block_count);
  const bool all_versions = !IsMVCCSnapshot(scan->rs_snapshot);
  const TransactionId horizon = GetOldestNonRemovableTransactionId(table);

  IndexedRows rows(scan, index);
  ScanProgress progress(rows, report_progress);
  double row_count = 0;
  while (rows.next()) {
    progress.update();
    const Treatment treatment = all_versions
                                    ? treat_version(rows, table, index, horizon, any_visible)
                                    : Treatment{true, true, true};
    if (treatment.counted) ++row_count;
    if (!treatment.indexed || !rows.compute_values()) continue;
    ItemPointerData root = rows.root();
    callback(index_relation, &root, rows.values(), rows.nulls(), treatment.alive, callback_state);
  }
  progress.finish();
  rows.finish();
  if (registered != nullptr) UnregisterSnapshot(registered);
  return row_count;
}

// The sorted TIDs of an index, a block at a time.
class IndexedRoots {
 public:
  explicit IndexedRoots(Tuplesortstate* sorted) : sorted_(sorted) { advance(); }

  // The blocks must come in ascending order.
  bool contains(const ItemPointerData& root) {
    const BlockNumber block = ItemPointerGetBlockNumber(&root);
    if (block != block_) {
      block_ = block;
      present_ = {};
      for (; more_ && ItemPointerGetBlockNumber(&next_) <= block; advance()) {
        if (ItemPointerGetBlockNumber(&next_) == block && next_.ip_posid < present_.size()) {
          present_[next_.ip_posid] = true;
        }
      }
    }
    return present_[root.ip_posid];
  }

 private:
  void advance() {
    CHECK_FOR_INTERRUPTS();
    Datum encoded = 0;
    bool is_null = false;
    more_ = pg::next_sorted_datum(sorted_, &encoded, &is_null);
    if (more_) itemptr_decode(&next_, DatumGetInt64(encoded));
  }

  Tuplesortstate* sorted_;
  bool more_ = false;
  ItemPointerData next_{};
  BlockNumber block_ = InvalidBlockNumber;
  std::array<bool, MaxHeapTuplesPerPage + 1> present_{};
};

// The second scan of a concurrent build: inserts the rows that the first one did not see.
void validate_scan(Relation table, Relation index_relation, IndexInfo* index, Snapshot snapshot,
                   ValidateIndexState* state) {
  IndexedRows rows(table_beginscan_strat(table, snapshot, 0, nullptr, true, false), index);
  IndexedRoots indexed(state->tuplesort);
  ScanProgress progress(rows, true);
  while (rows.next()) {
    progress.update();
    ++state->htups;
    ItemPointerData root = rows.root();
    if (indexed.contains(root) || !rows.compute_values()) continue;
    index_insert(index_relation, rows.values(), rows.nulls(), &root, table,
                 index->ii_Unique ? UNIQUE_CHECK_YES : UNIQUE_CHECK_NO, false, index);
    ++state->tups_inserted;
  }
  progress.finish();
  rows.finish();
}

}  // namespace

void install_index_scans(TableAmRoutine& methods) {
  methods.index_build_range_scan = build_range_scan;
  methods.index_validate_scan = validate_scan;
}

}  // namespace tendril::storage
