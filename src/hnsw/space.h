// Finds free slots, through the free space map, and grows the file when there are none.
#pragma once

#include <span>

#include "hnsw/pages.h"

namespace tendril::hnsw {

// A page that may have a free slot. Pass the last answer if it proved full, else 0.
SlotPage page_with_room(IndexPages& pages, SlotPage full);

// Takes a free slot for fill(SlotId, Slot&); see IndexPages::fill_free_slot.
template <class Fill>
SlotId allocate_slot(IndexPages& pages, Fill fill) {
  for (SlotPage page = 0;;) {
    page = page_with_room(pages, page);
    if (const SlotId id = pages.fill_free_slot(page, fill); id != SlotId::None) {
      return id;
    }
  }
}

// Makes a node on level 0 for one row, and stores its exact vector.
SlotId add_base_node(IndexPages& pages, const Code& code, std::span<const float> vector,
                     ItemPointerData row, std::span<const SlotId> links);
SlotId add_upper_node(IndexPages& pages, const Code& code, int level, SlotId below,
                      std::span<const SlotId> links);

// Inserts find the page once publish_free_space() has been called.
void record_free_space(IndexPages& pages, SlotPage page);
void publish_free_space(IndexPages& pages);

}  // namespace tendril::hnsw
