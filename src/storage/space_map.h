// Finding room in segment pages. The map is only a hint: the page itself decides.
//
// "Room" is the longest run of free cells. An empty segment page may become any kind of page.
#pragma once

#include "storage/record_store.h"

namespace tendril::storage {

// Exclusively locked, with a run of at least `cells`; or zeroed, if the file had to grow. Never
// waits for an existing page, so the caller may hold the lock of a records or heads page.
pg::PinnedBuffer lock_page_with_room(const RecordStore& store, uint32_t cells);
// The same for one block. Empty if it is busy or has no such room.
pg::PinnedBuffer try_page_with_room(const RecordStore& store, BlockNumber block, uint32_t cells);

// Hold no lock on a segment page.
void record_room(const RecordStore& store, BlockNumber block, uint32_t room);
// Whether the map tells the two apart.
bool room_differs(uint32_t before, uint32_t after);

uint32_t longest_free_run(const CellMap& taken);
// The start of the first run of that length, or cells_per_page.
uint32_t find_free_run(const CellMap& taken, uint32_t length);
void mark_cells(CellMap& map, uint32_t first, uint32_t length, bool value);

PGAlignedBlock blank_segment_page();

}  // namespace tendril::storage
