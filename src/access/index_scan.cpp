#include "access/index_scan.h"

#include <algorithm>
#include <array>

#include "value/interrupts.h"

#include "pg/versions.h"

extern "C" {
#include <access/relscan.h>
#include <access/tableam.h>
#include <utils/snapmgr.h>
}

namespace tendril::access {
namespace {

constexpr size_t rows_before_batches = 16;

}  // namespace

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
  fetched_singly_ = 0;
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

// May yield none before the end. Like a bitmap scan, it does not mark the entries of dead rows.
size_t IndexScan::fetch_many(ScanDirection direction, std::span<int64_t> out) {
  std::array<ItemPointerData, 256> places;  // NOLINT(cppcoreguidelines-pro-type-member-init)
  size_t count = 0;
  exhausted_ = pg::call([&] {
    for (; count < std::min(places.size(), out.size()); ++count) {
      const ItemPointerData* const place = index_getnext_tid(scan_, direction);
      if (place == nullptr) return true;
      places[count] = *place;
    }
    return false;
  });
  const std::span<int64_t> ids = out.first(count);
  tables_.reader().ids_at(definition_.target.entity, {places.data(), count}, ids);
  return std::remove(ids.begin(), ids.end(), -1) - ids.begin();
}

size_t IndexScan::next(std::span<int64_t> out) {
  if (index_ == nullptr) return 0;
  const OwnerScope owner(tables_.owner());
  const Scratch::Use use(memory_);
  size_t count = 0;
  while (count < out.size()) {
    // A writer's reader may move on to a snapshot that is not the scan's.
    if (fetched_singly_ >= rows_before_batches && !exhausted_ && !tables_.is_for_writing()) {
      if (const std::optional<ScanDirection> direction = plain_direction()) {
        check_interrupts();
        count += fetch_many(*direction, out.subspan(count));
        continue;
      }
    }
    const std::optional<int64_t> id = next_id();
    if (!id) break;
    out[count++] = *id;
    ++fetched_singly_;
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
