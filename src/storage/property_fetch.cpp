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
    const auto record_page = [&, of_nodes = view.store().holds_nodes()](size_t i) {
      const auto id = static_cast<uint64_t>(batch[i]);
      return of_nodes ? id / items_per_page<Record> : id / items_per_page<RelationshipSlot>;
    };
    order_by_page(count, record_page, order);
    for (size_t i = 0; i < count; ++i) roots[order[i]] = view.record(batch[order[i]]).roots;

    order_by_page(
        count, [&](size_t i) { return roots[i].block; }, order);
    for (size_t i = 0; i < count; ++i) {
      if (i + 2 * rows_prefetched < count) {
        const Link root = roots[order[i + 2 * rows_prefetched]];
        view.pages().prefetch(root.block,
                              SizeOfPageHeaderData + root.offset() * sizeof(ItemIdData));
      }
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
