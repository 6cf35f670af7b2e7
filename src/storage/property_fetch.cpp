// Fetching some properties of a batch of entities, decoded straight from their pages.
#include <algorithm>

#include "value/codec.h"
#include "value/interrupts.h"

#include "storage/cursors.h"

namespace tendril::storage {
namespace {

constexpr size_t rows_prefetched = 12;

class PropertyFetch {
 public:
  PropertyFetch(StoreView& view, std::span<const std::string> keys, std::span<Value* const> columns)
      : view_(view), columns_(columns), keys_(keys) {}

  void fetch(int64_t id, Link roots, size_t place) {
    const VisibleRow row = view_.row(id, roots);
    for (Value* const column : columns_) column[place] = Value();
    if (!row) return;
    const RowView stored(row.tuple, view_.store().kind());
    if (stored.small != nullptr && is_plain(stored.small)) [[likely]] {
      const size_t found = read_entries(plain_bytes(stored.small), keys_, columns_, place);
      if (found == keys_.size() || stored.large == nullptr) return;
      return read_missing(view_.detach(row).large, place);
    }
    if (stored.small == nullptr && stored.large == nullptr) return;
    const RowView copy = view_.detach(row);
    read_missing(copy.small, place);
    read_missing(copy.large, place);
  }

 private:
  void read_missing(const varlena* datum, size_t place) const {
    const auto missing = [&](const Value* column) { return column[place].is_null(); };
    if (datum == nullptr || std::none_of(columns_.begin(), columns_.end(), missing)) return;
    read_entries(Detoasted(datum).bytes(), keys_, columns_, place);
  }

  StoreView& view_;
  std::span<Value* const> columns_;
  std::span<const std::string> keys_;
};

template <class T>
void read_roots_of(StoreView& view, std::span<const int64_t> ids, Link* roots) {
  visit_by_page(
      ids.size(), [&](size_t i) { return static_cast<uint64_t>(ids[i]) / items_per_page<T>; },
      [&](size_t i) { view.pages().prefetch_item<T>(PageKind::Records, ids[i]); },
      [&](size_t i) { roots[i] = view.record(ids[i]).roots; });
}

}  // namespace

void fetch_properties(StoreView& view, std::span<const int64_t> ids,
                      std::span<const std::string> keys, std::span<Value* const> columns) {
  const StoreView::Scope scope(view);
  PropertyFetch fetch(view, keys, columns.first(keys.size()));
  // NOLINTBEGIN(cppcoreguidelines-pro-type-member-init)
  std::array<Link, lookup_batch> roots;
  LookupOrder order;
  // NOLINTEND(cppcoreguidelines-pro-type-member-init)
  for (size_t start = 0; start < ids.size(); start += lookup_batch) {
    const size_t count = std::min(lookup_batch, ids.size() - start);
    const int64_t* const batch = &ids[start];
    if (view.store().holds_nodes()) {
      read_roots_of<Record>(view, {batch, count}, roots.data());
    } else {
      read_roots_of<RelationshipSlot>(view, {batch, count}, roots.data());
    }
    order_by_page(
        count, [&](size_t i) { return roots[i].block; }, order);
    const auto prefetch_pointer = [&](size_t i) {
      const Link root = roots[order[i]];
      const Link previous = roots[order[i - 1]];
      if (root.block == previous.block && root.offset() / 8 == previous.offset() / 8) return;
      view.pages().prefetch(root.block, SizeOfPageHeaderData + root.offset() * sizeof(ItemIdData));
    };
    for (size_t i = 1; i < std::min(count, 2 * rows_prefetched); ++i) prefetch_pointer(i);
    for (size_t i = 0; i < count; ++i) {
      if (i + 2 * rows_prefetched < count) prefetch_pointer(i + 2 * rows_prefetched);
      if (i + rows_prefetched < count) view.pages().prefetch_row(roots[order[i + rows_prefetched]]);
      fetch.fetch(batch[order[i]], roots[order[i]], start + order[i]);
      if (i % 256 == 255 || i + 1 == count) {
        view.pages().release();
        check_interrupts();
      }
    }
  }
}

}  // namespace tendril::storage
