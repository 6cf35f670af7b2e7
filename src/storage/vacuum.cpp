// VACUUM: first the store's own passes, then the heap's, then the statistics.
//
// Stamps older than the horizon are frozen or removed. A stamp that asks the row is first claimed,
// then the row is examined with no lock held, and the verdict counts only if the claim still
// stands. A writer flags after it has changed the row, so either we see its change or it voids our
// claim.
#include <algorithm>

#include "pg/versions.h"
#include "storage/callbacks.h"
#include "storage/page_array.h"
#include "storage/records.h"
#include "storage/vacuum.h"
#include "storage/visibility.h"

extern "C" {
#include <access/genam.h>
#include <access/heapam.h>
#include <access/heapam_xlog.h>
#include <catalog/pg_class.h>
#include <commands/vacuum.h>
#include <storage/procarray.h>
#include <utils/fmgroids.h>
#include <utils/snapmgr.h>
}

namespace tendril::storage {

StoreVacuum::StoreVacuum(const RecordStore& store, TransactionId horizon,
                         BufferAccessStrategy strategy)
    : store_(store), horizon_(horizon), strategy_(strategy) {
  // Only VACUUM frees array pages, so what it remembers from here on is never stale.
  for (std::vector<BlockNumber>& blocks : store.cache().blocks) blocks.clear();
}

void StoreVacuum::pause() { pg::call(pg::vacuum_pause); }

void StoreVacuum::needs_conflict(TransactionId xid) {
  if (TransactionIdIsNormal(xid) && TransactionIdFollows(xid, conflict_needed_)) {
    conflict_needed_ = xid;
  }
}

void StoreVacuum::warn_standbys() {
  if (conflict_needed_ == conflict_logged_) return;
  pg::log_snapshot_conflict(store_.relation(), conflict_needed_);
  conflict_logged_ = conflict_needed_;
}

void StoreVacuum::count_segment(Link link) {
  if (link.block >= reached_.size()) reached_.resize(link.block + 1);
  ++reached_[link.block];
}

std::optional<Stamp> StoreVacuum::review(Stamp stamp) {
  if (asks_row(stamp)) return claimed_stamp;
  if (stamp == frozen_stamp || !TransactionIdPrecedes(stamp, horizon_)) return stamp;
  if (stamp != last_reviewed_) {
    switch (outcome_of(stamp)) {
      case Verdict::Ask: last_review_ = claimed_stamp; break;
      case Verdict::Invisible: last_review_ = std::nullopt; break;
      case Verdict::Visible:
        last_review_ = frozen_stamp;
        needs_conflict(stamp);
        break;
    }
    last_reviewed_ = stamp;
  }
  return last_review_;
}

std::vector<Link> StoreVacuum::current_roots(int64_t id) const {
  const uint32_t per_page = store_.records_per_page();
  const auto page = lock_array_page(store_, PageKind::Records, id / per_page, pg::LockMode::Share);
  if (!page) return {};
  return read_roots(store_, id, store_.record_at(page.page(), id % per_page).roots);
}

// Returns whether the chain has a version of this row that some snapshot may see.
bool StoreVacuum::examine_chain(int64_t id, Link root, RowFate& fate) {
  store_.check_block(root.block);
  const pg::PinnedBuffer page(store_.relation(), root.block, pg::LockMode::Share, strategy_);
  ItemPointerData tid = root.tid();
  HeapTupleData tuple{};
  bool needed = false;
  for (bool first = true; pg::call([&] {
                            return heap_hot_search_buffer(&tid, store_.relation(), page.get(),
                                                          SnapshotAny, &tuple, nullptr, first);
                          }) &&
                          row_id(tuple.t_data) == id;
       first = false) {
    TransactionId newest = InvalidTransactionId;
    const HTSV_Result state = pg::call([&] {
      const HTSV_Result result = HeapTupleSatisfiesVacuum(&tuple, horizon_, page.get());
      if (result == HEAPTUPLE_DEAD) pg::advance_conflict_horizon(tuple.t_data, &newest);
      return result;
    });
    needs_conflict(newest);
    if (state == HEAPTUPLE_DEAD) continue;

    const TransactionId xmin = HeapTupleHeaderGetXmin(tuple.t_data);
    const bool settled =
        state == HEAPTUPLE_LIVE && fate.rows.empty() && TransactionIdPrecedes(xmin, horizon_);
    if (settled) needs_conflict(xmin);
    fate.state = settled ? RowFate::State::VisibleToAll : RowFate::State::Unsettled;
    fate.live = fate.live || state == HEAPTUPLE_LIVE || state == HEAPTUPLE_DELETE_IN_PROGRESS;
    fate.rows.emplace_back().assign(tuple.t_data, tuple.t_len);
    needed = true;
  }
  return needed;
}

RowFate StoreVacuum::examine(int64_t id) {
  RowFate fate;
  fate.roots = current_roots(id);
  fate.needed.resize(fate.roots.size());
  // The same root may be listed again after its slot was reused. The newest mention stays.
  std::vector<Link> kept;
  for (size_t i = fate.roots.size(); i-- > 0;) {
    if (std::find(kept.begin(), kept.end(), fate.roots[i]) != kept.end()) continue;
    fate.needed[i] = examine_chain(id, fate.roots[i], fate);
    if (fate.needed[i]) kept.push_back(fate.roots[i]);
    if (i % 256 == 255) pause();
  }
  // An update may have moved the row on, and a backend with a newer horizon pruned what we saw.
  fate.complete = current_roots(id).size() == fate.roots.size();
  if (!fate.complete) fate.state = RowFate::State::Unsettled;
  return fate;
}

namespace {

// The heap counts store pages among those that hold rows, and knows nothing of stamps.
void correct_statistics(Relation relation, double live_rows, TransactionId horizon) {
  Relation catalog = table_open(RelationRelationId, RowExclusiveLock);
  ScanKeyData key;
  ScanKeyInit(&key, Anum_pg_class_oid, BTEqualStrategyNumber, F_OIDEQ,
              ObjectIdGetDatum(RelationGetRelid(relation)));
  HeapTuple tuple = nullptr;
  void* update = nullptr;
  systable_inplace_update_begin(catalog, ClassOidIndexId, true, nullptr, 1, &key, &tuple, &update);
  if (!HeapTupleIsValid(tuple)) {
    elog(ERROR, "relation %u vanished during VACUUM", RelationGetRelid(relation));
  }
  auto* const entry = reinterpret_cast<Form_pg_class>(GETSTRUCT(tuple));
  entry->reltuples = static_cast<float4>(live_rows);
  if (TransactionIdFollows(entry->relfrozenxid, horizon)) entry->relfrozenxid = horizon;
  systable_inplace_update_finish(update, tuple);
  heap_freetuple(tuple);
  table_close(catalog, RowExclusiveLock);
}

double clean_store(const RecordStore& store, TransactionId horizon, BufferAccessStrategy strategy) {
  if (!store.has_meta()) return 0;
  StoreVacuum vacuum(store, horizon, strategy);
  if (!store.holds_nodes()) vacuum.clean_adjacency();
  const double live_rows = vacuum.clean_records();
  if (store.holds_nodes()) vacuum.clean_bitmaps();
  vacuum.free_lost_segments();

  const pg::PinnedBuffer meta(store.relation(), meta_block, pg::LockMode::Exclusive);
  pg::PageLog log(store.relation());
  log.set(meta, page_body<Meta>(meta.page())->horizon, horizon);
  log.commit();
  return live_rows;
}

void vacuum_relation(Relation relation, VacuumParams* parameters, BufferAccessStrategy strategy) {
  const TransactionId horizon = GetOldestNonRemovableTransactionId(relation);
  const double live_rows =
      pg::entry([&] { return clean_store(RecordStore(relation), horizon, strategy); });

  // Truncation would take store pages for empty ones.
  VacuumParams for_rows = *parameters;
  for_rows.truncate = VACOPTVALUE_DISABLED;
  // The horizon can lie before relfrozenxid, and no stamp does.
  const TransactionId frozen = relation->rd_rel->relfrozenxid;
  heap_methods().relation_vacuum(relation, &for_rows, strategy);
  correct_statistics(relation, live_rows, TransactionIdFollows(frozen, horizon) ? frozen : horizon);
}

}  // namespace

void install_vacuum(TableAmRoutine& methods) { methods.relation_vacuum = vacuum_relation; }

}  // namespace tendril::storage
