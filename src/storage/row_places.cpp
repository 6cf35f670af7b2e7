// Translating between ids and the places by which indexes know their rows, a batch at a time.
#include "storage/cursors.h"
#include "storage/row_prefetch.h"

namespace tendril::storage {
namespace {

// Ids from a scan need neither sorting nor prefetching. Returns how many at the front are like
// that.
template <class T>
size_t read_ascending_roots(StoreView& view, std::span<const int64_t> ids, Link* roots) {
  constexpr uint64_t widest_gap = 256;
  RecordRun<T> records(view);
  uint64_t previous = ids.front();
  for (size_t i = 0; i < ids.size(); ++i) {
    const uint64_t id = ids[i];
    if (id - std::exchange(previous, id) > widest_gap) return i;
    const T* const record = records.find(id);
    roots[i] = record != nullptr ? record->roots : Link{};
  }
  return ids.size();
}

template <class T>
void read_roots_of(StoreView& view, std::span<const int64_t> ids, Link* roots) {
  const size_t done = read_ascending_roots<T>(view, ids, roots);
  ids = ids.subspan(done);
  roots += done;
  const auto page_of = [&](size_t i) { return static_cast<uint64_t>(ids[i]) / items_per_page<T>; };
  RecordRun<T> records(view);
  visit_by_page(
      ids.size(), page_of,
      [&](size_t i) { view.pages().prefetch_item<T>(PageKind::Records, ids[i]); },
      [&](size_t i) {
        const T* const record = records.find(ids[i]);
        roots[i] = record != nullptr ? record->roots : Link{};
      });
}

}  // namespace

void read_roots(StoreView& view, std::span<const int64_t> ids, Link* roots) {
  const auto read =
      view.store().holds_nodes() ? read_roots_of<Record> : read_roots_of<RelationshipSlot>;
  for (size_t start = 0; start < ids.size(); start += lookup_batch) {
    read(view, ids.subspan(start, std::min(lookup_batch, ids.size() - start)), roots + start);
  }
}

void append_roots(StoreView& view, std::span<const int64_t> ids, Array<ItemPointerData>& tids) {
  const StoreView::Scope scope(view);
  Array<Link> roots(ids.size());
  read_roots(view, ids, roots.data());
  for (size_t i = 0; i < ids.size(); ++i) {
    const Link root = roots[i].tag() == Link::Tag::Row ? roots[i] : view.root(ids[i]);
    if (root) tids.push_back(root.tid());
  }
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
