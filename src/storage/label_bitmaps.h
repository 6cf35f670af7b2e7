// Which nodes may have a label: a superset, in chunks of ids, that readers confirm by the record.
#pragma once

#include <vector>

#include "storage/head.h"

namespace tendril::storage {

struct LabelledNode {
  uint32_t label;
  int64_t node;
  auto operator<=>(const LabelledNode&) const = default;
};

// Call once the nodes' records have the label, or ask the row. Sorts the members in place.
void add_to_bitmaps(const RecordStore& store, std::span<LabelledNode> members);

// Appends a chunk's ids in ascending order.
void read_chunk(const RecordStore& store, const Segment& segment, uint32_t chunk,
                std::vector<int64_t>& ids);
// Replaces a chunk that the head lists. It has no segment afterwards if `ids` is empty.
void replace_chunk(const Head& head, const GroupSlot& slot, std::span<const int64_t> ids);

}  // namespace tendril::storage
