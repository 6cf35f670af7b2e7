// Translating between ids and the places by which indexes know their rows, a batch at a time.
#include "storage/cursors.h"
#include "storage/row_prefetch.h"

namespace tendril::storage {
namespace {

template <class T>
void append_roots_of(StoreView& view, std::span<const int64_t> ids, Array<ItemPointerData>& tids) {
  RecordRun<T> records(view);
  for (const int64_t id : ids) {
    const T* const record = records.find(id);
    if (record == nullptr) continue;
    Link root = record->roots;
    if (root.tag() != Link::Tag::Row) {
      records.forget();
      root = view.root(id);
    }
    if (root) tids.push_back(root.tid());
  }
}

}  // namespace

void append_roots(StoreView& view, std::span<const int64_t> ids, Array<ItemPointerData>& tids) {
  const StoreView::Scope scope(view);
  if (view.store().holds_nodes()) return append_roots_of<Record>(view, ids, tids);
  append_roots_of<RelationshipSlot>(view, ids, tids);
}

void read_ids(StoreView& view, std::span<const ItemPointerData> tids, std::span<int64_t> ids) {
  const StoreView::Scope scope(view);
  std::array<WantedRow, lookup_batch> rows;  // NOLINT(cppcoreguidelines-pro-type-member-init)
  for (size_t start = 0; start < tids.size(); start += lookup_batch) {
    const size_t count = std::min(lookup_batch, tids.size() - start);
    for (size_t i = 0; i < count; ++i) {
      rows[i] = {Link::to_row(tids[start + i]), static_cast<uint32_t>(start + i)};
    }
    RowPrefetch prefetch(view.pages(), {rows.data(), count});
    for (size_t i = 0; i < count; ++i) {
      prefetch.reach(i);
      const VisibleRow row = view.row_at(rows[i].roots);
      ids[rows[i].place] = row ? row_id(row.tuple) : -1;
    }
  }
}

}  // namespace tendril::storage
