#include "access/index_scan.h"
#include "pg/versions.h"

extern "C" {
#include <access/relscan.h>
#include <access/tableam.h>
#include <utils/snapmgr.h>
}

namespace tendril::access {

void IndexScan::restart(std::span<ScanKeyData> keys, std::span<ScanKeyData> orders,
                        bool wants_entries) {
  const auto key_count = static_cast<int>(keys.size());
  const auto order_count = static_cast<int>(orders.size());
  const OwnerScope owner(tables_.owner());
  const Scratch::Use use(memory_);
  pg::call([&] {
    Relation table = tables_.table(definition_.target.entity);
    if (index_ == nullptr) {
      index_ = index_open(oid_, AccessShareLock);
      slot_ = table_slot_create(table, nullptr);
    }
    if (scan_ != nullptr &&
        (scan_->numberOfKeys != key_count || scan_->numberOfOrderBys != order_count ||
         snapshot_ != tables_.snapshot())) {
      index_endscan(std::exchange(scan_, nullptr));
      UnregisterSnapshot(snapshot_);
    }
    if (scan_ == nullptr) {
      snapshot_ = RegisterSnapshot(tables_.snapshot());
      scan_ = pg::begin_index_scan(table, index_, snapshot_, key_count, order_count);
    }
    scan_->xs_want_itup = wants_entries;
    index_rescan(scan_, keys.data(), key_count, orders.data(), order_count);
  });
  exhausted_ = false;
}

std::optional<int64_t> IndexScan::fetch(ScanDirection direction) {
  if (exhausted_) return std::nullopt;
  int64_t id = 0;
  exhausted_ = pg::call([&] {
    if (!index_getnext_slot(scan_, direction, slot_)) return true;
    bool is_null = false;
    id = DatumGetInt64(slot_getattr(slot_, id_column, &is_null));
    return false;
  });
  return exhausted_ ? std::nullopt : std::optional(id);
}

size_t IndexScan::next(std::span<int64_t> out) {
  if (index_ == nullptr) return 0;
  const OwnerScope owner(tables_.owner());
  const Scratch::Use use(memory_);
  size_t count = 0;
  while (count < out.size()) {
    const std::optional<int64_t> id = next_id();
    if (!id) break;
    out[count++] = *id;
  }
  pg::call([&] { ExecClearTuple(slot_); });
  return count;
}

void IndexScan::close() {
  if (index_ == nullptr) return;
  const OwnerScope owner(tables_.owner());
  pg::call([&] {
    index_endscan(scan_);
    UnregisterSnapshot(snapshot_);
    ExecDropSingleTupleTableSlot(slot_);
    index_close(index_, NoLock);
  });
  abandon();
}

void IndexScan::abandon() {
  index_ = nullptr;
  scan_ = nullptr;
  exhausted_ = true;
  memory_.reset();
}

}  // namespace tendril::access
