// Loading rows into the processor's cache before a batch read gets to them.
#pragma once

#include <algorithm>

#include "storage/page_source.h"

namespace tendril::storage {

struct WantedRow {
  Link roots;
  uint32_t place;  // in the batch
};

// Keeps the loads of line pointers, and then of rows, some way ahead of the reader.
class RowPrefetch {
 public:
  RowPrefetch(const PageSource& pages, std::span<const WantedRow> rows)
      : pages_(pages), rows_(rows) {}

  void reach(size_t position) {
    for (const size_t end = std::min(rows_.size(), position + 2 * rows_prefetched);
         next_pointer_ < end; ++next_pointer_) {
      const Link root = rows_[next_pointer_].roots;
      const Link last = rows_[next_pointer_ - 1].roots;
      if (root.block == last.block && root.offset() / 8 == last.offset() / 8) continue;
      pages_.prefetch(root.block, SizeOfPageHeaderData + root.offset() * sizeof(ItemIdData));
    }
    BlockNumber block = InvalidBlockNumber;
    const char* page = nullptr;
    for (const size_t end = std::min(rows_.size(), position + rows_prefetched); next_row_ < end;
         ++next_row_) {
      const Link root = rows_[next_row_].roots;
      if (std::exchange(block, root.block) != root.block) page = pages_.likely_place(block);
      if (page != nullptr) PageSource::prefetch_row(page, root.offset());
    }
  }

 private:
  static constexpr size_t rows_prefetched = 16;

  const PageSource& pages_;
  std::span<const WantedRow> rows_;
  size_t next_pointer_ = 1;
  size_t next_row_ = 1;
};

}  // namespace tendril::storage
