// Fetching some properties of a batch of entities, decoded straight from their pages.
#include <algorithm>

#include "value/codec.h"
#include "value/interrupts.h"

#include "storage/cursors.h"
#include "storage/row_prefetch.h"

namespace tendril::storage {
namespace {

constexpr size_t longest_run = 8;

class PropertyFetch {
 public:
  PropertyFetch(StoreView& view, std::span<const int64_t> ids, std::span<const std::string> keys,
                std::span<Value* const> columns)
      : view_(view), ids_(ids), columns_(columns), keys_(keys) {}

  // The rows are on one page. All are found before any is decoded, which keeps both loops short
  // enough for the processor to work on several rows at once.
  void fetch_run(std::span<const WantedRow> rows) {
    // NOLINTBEGIN(cppcoreguidelines-pro-type-member-init)
    std::array<MapToRead, longest_run> maps;
    std::array<const WantedRow*, longest_run> with_more;  // for each map, if it is not the only one
    std::array<const WantedRow*, longest_run> unusual;
    // NOLINTEND(cppcoreguidelines-pro-type-member-init)
    size_t map_count = 0;
    size_t unusual_count = 0;
    const EntityKind kind = view_.store().kind();
    const char* const page =
        rows[0].roots.tag() == Link::Tag::Row ? view_.pages().read(rows[0].roots.block) : nullptr;
    for (const WantedRow& wanted : rows) {
      const HeapTupleHeaderData* const tuple = page != nullptr ? plain_row(page, wanted) : nullptr;
      if (tuple == nullptr) {
        unusual[unusual_count++] = &wanted;
        continue;
      }
      const RowView stored(tuple, kind);
      if (stored.small != nullptr && is_plain(stored.small)) [[likely]] {
        const std::string_view bytes = plain_bytes(stored.small);
        with_more[map_count] = stored.has_large ? &wanted : nullptr;
        maps[map_count++] = {bytes.data(), bytes.size(), wanted.place, 0};
      } else if (stored.small != nullptr || stored.has_large) {
        unusual[unusual_count++] = &wanted;
      }
    }
    read_entries({maps.data(), map_count}, keys_, columns_);
    for (size_t i = 0; i < map_count; ++i) {
      if (with_more[i] != nullptr && maps[i].found < keys_.size())
        fetch_missing(*with_more[i], false);
    }
    for (size_t i = 0; i < unusual_count; ++i) fetch_missing(*unusual[i], true);
  }

 private:
  // Null unless the row's visibility is plain to see.
  [[gnu::always_inline]] const HeapTupleHeaderData* plain_row(const char* page,
                                                              const WantedRow& wanted) {
    if (wanted.roots.tag() != Link::Tag::Row) return nullptr;
    const HeapTupleHeaderData* const tuple = chain_start(page, wanted.roots).tuple;
    const bool is_it = tuple != nullptr && view_.visibility().surely_sees(tuple) &&
                       row_id(tuple) == ids_[wanted.place];
    return is_it ? tuple : nullptr;
  }

  // Finds the row anew, because reading a value from TOAST lets go of the page.
  void fetch_missing(const WantedRow& wanted, bool with_small) {
    const VisibleRow row = view_.row(ids_[wanted.place], wanted.roots);
    if (!row) return;
    const RowView stored(row.tuple, view_.store().kind());
    const auto is_at_hand = [](const varlena* datum) {
      return datum == nullptr || is_plain(datum);
    };
    const bool in_place = is_at_hand(stored.small) && is_at_hand(stored.large);
    const RowView source = in_place ? stored : view_.detach(row);
    if (with_small) read_missing(source.small, wanted.place);
    read_missing(source.large, wanted.place);
  }

  void read_missing(const varlena* datum, uint32_t place) const {
    const auto missing = [&](const Value* column) { return column[place].is_null(); };
    if (datum == nullptr || std::none_of(columns_.begin(), columns_.end(), missing)) return;
    const Detoasted plain(datum);
    MapToRead map{plain.bytes().data(), plain.bytes().size(), place, 0};
    read_entries({&map, 1}, keys_, columns_);
  }

  StoreView& view_;
  std::span<const int64_t> ids_;
  std::span<Value* const> columns_;
  std::span<const std::string> keys_;
};

}  // namespace

void fetch_properties(StoreView& view, std::span<const int64_t> ids,
                      std::span<const std::string> keys, std::span<Value* const> columns) {
  const StoreView::Scope scope(view);
  columns = columns.first(keys.size());
  for (Value* const column : columns) std::fill_n(column, ids.size(), Value());
  PropertyFetch fetch(view, ids, keys, columns);
  // NOLINTBEGIN(cppcoreguidelines-pro-type-member-init)
  std::array<Link, lookup_batch> roots;
  std::array<WantedRow, lookup_batch> rows;
  LookupOrder order;
  // NOLINTEND(cppcoreguidelines-pro-type-member-init)
  for (size_t start = 0; start < ids.size(); start += lookup_batch) {
    const size_t count = std::min(lookup_batch, ids.size() - start);
    read_roots(view, ids.subspan(start, count), roots.data());
    order_by_page(
        count, [&](size_t i) { return roots[i].block; }, order);
    for (size_t i = 0; i < count; ++i) {
      rows[i] = {roots[order[i]], static_cast<uint32_t>(start + order[i])};
    }
    RowPrefetch prefetch(view.pages(), {rows.data(), count});
    for (size_t first = 0, end = 0; first < count; first = end) {
      const size_t most = std::min(count, first + longest_run);
      while (end < most && rows[end].roots.block == rows[first].roots.block) ++end;
      prefetch.reach(end);
      fetch.fetch_run({&rows[first], end - first});
      if (first / 256 != end / 256 || end == count) {
        view.pages().release();
        check_interrupts();
      }
    }
  }
}

}  // namespace tendril::storage
