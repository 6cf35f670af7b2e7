// A scan returns every row that a sort would, in its order: the rows that have a distance, then
// those whose distance is NaN, then those whose distance is null.
#include <memory>
#include <optional>
#include <vector>

#include "value/faults.h"

#include "hnsw/key.h"
#include "hnsw/row_list.h"
#include "hnsw/scan.h"
#include "hnsw/vector_index.h"

extern "C" {
#include <access/relscan.h>
#include <utils/memutils.h>
#include <utils/snapmgr.h>
}

namespace tendril::hnsw {
namespace {

class OrderedScan {
 public:
  OrderedScan(Relation index, const ScanKeyData& order) : pages_(index) {
    const Metric metric = pages_.meta().metric;
    if ((order.sk_flags & SK_ISNULL) == 0) {
      const VectorDatum query(order.sk_argument);
      search_.emplace(index, query.numbers(), SearchOptions{.late_rows_last = true});
      if (metric != Metric::Cosine || !is_zero(query.numbers())) {
        owners_ = {SlotId::NullRows};
        if (metric == Metric::Cosine) {
          owners_.push_back(SlotId::ZeroRows);
        }
        return;
      }
    }
    // No row has a distance from this query, so the nodes come in the order of the pages.
    owners_ = {SlotId::NullRows, SlotId::ZeroRows};
    page_ = pages_.layout().first_node_page();
    end_page_ = pages_.layout().slot_pages();
  }

  std::optional<ItemPointerData> next(bool last_was_dead) {
    if (search_) {
      if (last_was_dead) {
        search_->note_dead_row();
      }
      if (const std::optional<Match> match = search_->next()) {
        return match->row;
      }
      search_.reset();
    }
    while (position_ == rows_.size()) {
      if (owners_.size() <= anchors && page_ < end_page_) {
        read_nodes();
        continue;
      }
      if (owners_.empty()) {
        return std::nullopt;
      }
      read_rows(pages_, owners_.back(), rows_);
      owners_.pop_back();
      position_ = 0;
    }
    return rows_[position_++];
  }

 private:
  static constexpr size_t anchors = 2;

  void read_nodes() {
    pages_.read_page(page_++, [&](SlotId id, const Slot& slot) {
      if (slot.is_live_node(0)) {
        owners_.push_back(id);
      }
    });
  }

  IndexPages pages_;
  std::optional<Search> search_;
  // What follows the search: pages to read, and a stack of those whose rows are still to come.
  SlotPage page_ = 0;
  SlotPage end_page_ = 0;
  std::vector<SlotId> owners_;
  Array<ItemPointerData> rows_;
  size_t position_ = 0;
};

// After an error nobody ends the scan, so it lives in a memory context whose deletion does.
struct ScanHolder {
  MemoryContext context;
  MemoryContextCallback on_delete;
  OrderedScan* scan;

  void clear() { delete std::exchange(scan, nullptr); }
};

ScanHolder& holder_of(IndexScanDesc scan) { return *static_cast<ScanHolder*>(scan->opaque); }

}  // namespace

IndexScanDesc begin_scan(Relation index, int key_count, int order_count) {
  if (key_count != 0 || order_count != 1) {
    throw Error(faults::not_supported, "index " + in_quotes(RelationGetRelationName(index)) +
                                           " can be scanned only in the order of one distance");
  }
  return pg::call([&] {
    IndexScanDesc scan = RelationGetIndexScan(index, key_count, order_count);
    MemoryContext context =
        AllocSetContextCreate(CurrentMemoryContext, "tendril_hnsw scan", ALLOCSET_SMALL_SIZES);
    auto* const holder =
        static_cast<ScanHolder*>(MemoryContextAllocZero(context, sizeof(ScanHolder)));
    holder->context = context;
    holder->on_delete.func = [](void* self) { static_cast<ScanHolder*>(self)->clear(); };
    holder->on_delete.arg = holder;
    MemoryContextRegisterResetCallback(context, &holder->on_delete);
    scan->opaque = holder;
    return scan;
  });
}

void restart_scan(IndexScanDesc scan, ScanKey order) {
  holder_of(scan).clear();
  if (order != nullptr) {
    scan->orderByData[0] = order[0];
  }
}

bool next_row(IndexScanDesc scan) {
  ScanHolder& holder = holder_of(scan);
  if (holder.scan == nullptr) {
    // We keep no pin that would stop VACUUM from giving a row's place to another.
    if (!IsMVCCSnapshot(scan->xs_snapshot)) {
      throw Error(faults::not_supported, "a tendril_hnsw index needs an MVCC snapshot");
    }
    holder.scan = new OrderedScan(scan->indexRelation, scan->orderByData[0]);
  }
  const std::optional<ItemPointerData> row = holder.scan->next(scan->kill_prior_tuple);
  if (row) {
    scan->xs_heaptid = *row;
    scan->xs_recheck = false;
    scan->xs_recheckorderby = false;
  }
  return row.has_value();
}

void end_scan(IndexScanDesc scan) {
  MemoryContextDelete(holder_of(scan).context);
  scan->opaque = nullptr;
}

}  // namespace tendril::hnsw
