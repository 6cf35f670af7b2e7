// Paged arrays: sparse sequences of pages, found by index through the page directory.
#pragma once

#include <optional>

#include "storage/record_store.h"

namespace tendril::storage {

// Where the backend last saw the page, or no_page. The page itself must confirm it.
inline BlockNumber remembered_block(const RecordStore& store, PageKind array, uint32_t index) {
  const std::vector<BlockNumber>& blocks = store.cache().blocks[static_cast<size_t>(array)];
  return index < blocks.size() ? blocks[index] : no_page;
}
// Asks the directory, and remembers the answer.
BlockNumber look_up_block(const RecordStore& store, PageKind array, uint32_t index);

// Empty if the array has no such page.
pg::PinnedBuffer lock_array_page(const RecordStore& store, PageKind array, uint32_t index,
                                 pg::LockMode mode);
// Locks it exclusively.
pg::PinnedBuffer lock_or_add_array_page(const RecordStore& store, PageKind array, uint32_t index);
// Takes an exclusively locked page out of its array, and lets it be reused.
void free_array_page(const RecordStore& store, pg::PinnedBuffer page);

// The lowest index, from `index` on, that has a page.
std::optional<uint32_t> next_array_index(const RecordStore& store, PageKind array, uint32_t index);
ArrayRoot read_array_root(const RecordStore& store, PageKind array);

// A reader that finds a link stale starts again. So many times in a row mean damage.
inline constexpr int max_attempts = 1000;

}  // namespace tendril::storage
