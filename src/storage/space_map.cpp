// The space map has a byte for each block of the file: the binary logarithm of its room. The
// heap's own free space map cannot serve, because the heap would correct it to "full".
#include <algorithm>
#include <bit>

#include "pg/page_log.h"
#include "storage/page_array.h"
#include "storage/space_map.h"

extern "C" {
#include <common/pg_prng.h>
}

namespace tendril::storage {
namespace {

constexpr uint32_t blocks_per_map_page = items_per_page<uint8_t>;
constexpr uint8_t empty_level = 9;
// Smaller holes are not worth a WAL record each; they grow as their neighbours are freed.
constexpr uint8_t lowest_level = 3;
constexpr int max_candidates = 16;

uint8_t level_of(uint32_t room) {
  if (room == cells_per_page) return empty_level;
  return room < 1U << lowest_level ? 0 : std::bit_width(room) - 1;
}

uint8_t level_needed(uint32_t cells) {
  return std::max<uint8_t>(lowest_level, std::bit_width(cells - 1));
}

// The first cell from `cell` on whose bit is `value`, or cells_per_page.
uint32_t next_cell(const CellMap& map, uint32_t cell, bool value) {
  while (cell < cells_per_page) {
    const uint64_t word = (value ? map[cell / 64] : ~map[cell / 64]) >> cell % 64;
    if (word != 0) return std::min(cells_per_page, cell + std::countr_zero(word));
    cell = (cell / 64 + 1) * 64;
  }
  return cells_per_page;
}

uint32_t room_in(const char* page) {
  return is_page_of(page, PageKind::Segments)
             ? longest_free_run(page_body<SegmentPage>(page)->taken)
             : 0;
}

// Goes round the map once, from where the last search ended.
BlockNumber search(const RecordStore& store, uint8_t level) {
  StoreCache& cache = store.cache();
  const uint32_t pages = read_array_root(store, PageKind::SpaceMap).end;
  for (uint32_t step = 0; pages > 0 && step <= pages; ++step) {
    const uint32_t index = (cache.search_from / blocks_per_map_page + step) % pages;
    const auto page = lock_array_page(store, PageKind::SpaceMap, index, pg::LockMode::Share);
    if (!page) continue;
    const auto* const levels = page_body<uint8_t>(page.page());
    const uint8_t* const end = levels + blocks_per_map_page;
    const uint8_t* const found =
        std::find_if(levels + (step == 0 ? cache.search_from % blocks_per_map_page : 0), end,
                     [&](uint8_t other) { return other >= level; });
    if (found != end) {
      const BlockNumber block = index * blocks_per_map_page + (found - levels);
      cache.search_from = block + 1;
      return block;
    }
  }
  // A large map is not read again for every page that the file grows by.
  cache.searches_to_skip = pages - std::min(pages, 1U);
  return no_page;
}

pg::PinnedBuffer try_lock(const RecordStore& store, BlockNumber block) {
  pg::PinnedBuffer page(store.relation(), block);
  return page.try_lock_exclusive() ? std::move(page) : pg::PinnedBuffer();
}

}  // namespace

pg::PinnedBuffer try_page_with_room(const RecordStore& store, BlockNumber block, uint32_t cells) {
  pg::PinnedBuffer page = try_lock(store, block);
  const bool fits =
      page && is_page_of(page.page(), PageKind::Segments) &&
      find_free_run(page_body<SegmentPage>(page.page())->taken, cells) != cells_per_page;
  return fits ? std::move(page) : pg::PinnedBuffer();
}

pg::PinnedBuffer lock_page_with_room(const RecordStore& store, uint32_t cells) {
  StoreCache& cache = store.cache();
  if (cache.searches_to_skip > 0) {
    --cache.searches_to_skip;
    return pg::PinnedBuffer::extend(store.relation());
  }
  for (int tried = 0; tried < max_candidates; ++tried) {
    const BlockNumber block = search(store, level_needed(cells));
    if (block == no_page) break;
    pg::PinnedBuffer page = try_lock(store, block);
    if (!page) continue;
    const uint32_t room = room_in(page.page());
    if (room >= cells) return page;
    page.release();
    record_room(store, block, room);
    // Correcting the map is progress, and takes nothing from the tries that are left.
    --tried;
  }
  return pg::PinnedBuffer::extend(store.relation());
}

void record_room(const RecordStore& store, BlockNumber block, uint32_t room) {
  const uint8_t level = level_of(room);
  const uint32_t index = block / blocks_per_map_page;
  const pg::PinnedBuffer page =
      level == 0 ? lock_array_page(store, PageKind::SpaceMap, index, pg::LockMode::Exclusive)
                 : lock_or_add_array_page(store, PageKind::SpaceMap, index);
  if (!page) return;
  const uint8_t& recorded = page_body<uint8_t>(page.page())[block % blocks_per_map_page];
  if (recorded == level) return;
  if (level == empty_level) store.cache().searches_to_skip = 0;
  pg::PageLog log(store.relation());
  log.set(page, recorded, level);
  log.commit();
}

bool room_differs(uint32_t before, uint32_t after) { return level_of(before) != level_of(after); }

uint32_t longest_free_run(const CellMap& taken) {
  uint32_t longest = 0;
  for (uint32_t start = next_cell(taken, 0, false); start < cells_per_page;) {
    const uint32_t end = next_cell(taken, start, true);
    longest = std::max(longest, end - start);
    start = next_cell(taken, end, false);
  }
  return longest;
}

uint32_t find_free_run(const CellMap& taken, uint32_t length) {
  for (uint32_t start = next_cell(taken, 0, false); start < cells_per_page;) {
    const uint32_t end = next_cell(taken, start, true);
    if (end - start >= length) return start;
    start = next_cell(taken, end, false);
  }
  return cells_per_page;
}

void mark_cells(CellMap& map, uint32_t first, uint32_t length, bool value) {
  for (const uint32_t end = first + length; first < end;) {
    const uint32_t bits = std::min(end - first, 64 - first % 64);
    const uint64_t mask = ~uint64_t{0} >> (64 - bits) << first % 64;
    map[first / 64] = value ? map[first / 64] | mask : map[first / 64] & ~mask;
    first += bits;
  }
}

PGAlignedBlock blank_segment_page() {
  // The block may have held segments before, whose serial numbers should not come back.
  return blank_page(PageKind::Segments, pg_prng_uint32(&pg_global_prng_state));
}

}  // namespace tendril::storage
