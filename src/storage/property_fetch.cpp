// Fetching some properties of a batch of entities, decoded straight from their pages.
#include <algorithm>

#include "value/codec.h"
#include "value/interrupts.h"

#include "storage/cursors.h"

namespace tendril::storage {
namespace {

constexpr size_t rows_prefetched = 8;

class PropertyFetch {
 public:
  PropertyFetch(StoreView& view, std::span<const std::string> keys, std::span<Value* const> columns)
      : view_(view), columns_(columns), keys_(keys) {
    if (keys.size() > 1) {
      names_.assign(keys.begin(), keys.end());
      found_.resize(keys.size());
    }
  }

  void fetch(int64_t id, Link roots, size_t place) {
    const VisibleRow row = view_.row(id, roots);
    if (!row) return clear(place);
    const RowView columns(row.tuple, view_.store().kind());
    if (columns.small != nullptr && is_plain(columns.small)) {
      if (read_small(plain_bytes(columns.small), place) || columns.large == nullptr) return;
      return read_missing(view_.detach(row).large, place);
    }
    clear(place);
    if (columns.small == nullptr && columns.large == nullptr) return;
    const RowView copy = view_.detach(row);
    read_missing(copy.small, place);
    read_missing(copy.large, place);
  }

 private:
  void clear(size_t place) const {
    for (Value* const column : columns_) column[place] = Value();
  }

  // Returns whether it found every key.
  bool read_small(std::string_view bytes, size_t place) {
    const EncodedMap map(bytes);
    if (keys_.size() == 1) return !(columns_[0][place] = map.get(keys_[0])).is_null();
    map.find(names_, found_);
    bool complete = true;
    for (size_t k = 0; k < found_.size(); ++k) {
      columns_[k][place] = found_[k].decode();
      complete = complete && found_[k];
    }
    return complete;
  }

  void read_missing(const varlena* datum, size_t place) const {
    const auto missing = [&](const Value* column) { return column[place].is_null(); };
    if (datum == nullptr || std::none_of(columns_.begin(), columns_.end(), missing)) return;
    const Detoasted plain(datum);
    const EncodedMap map(plain.bytes());
    for (size_t k = 0; k < keys_.size(); ++k) {
      if (missing(columns_[k])) columns_[k][place] = map.get(keys_[k]);
    }
  }

  StoreView& view_;
  std::span<Value* const> columns_;
  std::span<const std::string> keys_;
  std::vector<std::string_view> names_;
  std::vector<EncodedValue> found_;
};

}  // namespace

void fetch_properties(StoreView& view, std::span<const int64_t> ids,
                      std::span<const std::string> keys, std::span<Value* const> columns) {
  const StoreView::Scope scope(view);
  PropertyFetch fetch(view, keys, columns.first(keys.size()));
  std::array<Link, lookup_batch> roots;  // NOLINT(cppcoreguidelines-pro-type-member-init)
  for (size_t start = 0; start < ids.size(); start += lookup_batch) {
    view.pages().release();
    check_interrupts();
    const size_t count = std::min(lookup_batch, ids.size() - start);
    for (size_t i = 0; i < count; ++i) roots[i] = view.record(ids[start + i]).roots;
    for (size_t i = 0; i < count; ++i) {
      if (i + rows_prefetched < count) view.pages().prefetch(roots[i + rows_prefetched].block, 0);
      fetch.fetch(ids[start + i], roots[i], start + i);
    }
  }
}

}  // namespace tendril::storage
