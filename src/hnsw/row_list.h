// The rows of a node or an anchor: a few in its own slot, the rest in a chain of chunks.
#pragma once

#include <algorithm>
#include <span>

#include "value/memory.h"

#include "hnsw/pages.h"

namespace tendril::hnsw {

inline bool is_row(const ItemPointerData& place) { return place.ip_posid != InvalidOffsetNumber; }

inline bool holds_rows(const Slot& slot) {
  return std::any_of(slot.rows().begin(), slot.rows().end(), is_row);
}

// Orders rows as the table does.
inline uint64_t row_number(const ItemPointerData& row) {
  return uint64_t{row.ip_blkid.bi_hi} << 32 | uint64_t{row.ip_blkid.bi_lo} << 16 | row.ip_posid;
}

// False if VACUUM has declared the owner dead. The caller holds the insert gate.
bool add_row(IndexPages& pages, SlotId owner, ItemPointerData row);

// Replaces `rows` by the owner's, each once and in the table's order. Misses none that was there
// before the call and is still alive.
void read_rows(IndexPages& pages, SlotId owner, Array<ItemPointerData>& rows);

// Takes the dead chunks out of the owner's chain. Only for VACUUM.
void unlink_dead_chunks(IndexPages& pages, SlotId owner);

}  // namespace tendril::hnsw
