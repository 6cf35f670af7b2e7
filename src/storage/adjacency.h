// Writing adjacency: each node's entries, one for each end of each relationship.
#pragma once

#include "storage/head.h"

namespace tendril::storage {

// A node with more entries than this has them grouped by type and direction.
inline constexpr size_t max_sparse_entries = 64;

struct NodeEntry {
  int64_t node;
  Entry entry;
};

// The entries at a relationship's source and at its target.
inline std::array<NodeEntry, 2> entries_of(int64_t id, uint32_t type, int64_t source,
                                           int64_t target, Stamp stamp) {
  return {{{source, Entry::make(target, id, entry_key(type, false), stamp)},
           {target, Entry::make(source, id, entry_key(type, true), stamp)}}};
}

// Sorts the entries in place.
void add_entries(const RecordStore& store, std::span<NodeEntry> entries, Layout layout);
// For an id that has been used before. If the earlier row left this very entry, they share it.
void add_or_share_entry(const RecordStore& store, const NodeEntry& added);
// After a delete, and before the commit.
void flag_entry(const RecordStore& store, const NodeEntry& flagged);

// Writes the entries of these nodes anew, packed. Their heads are on the exclusively locked page.
void repack_nodes(const RecordStore& store, const pg::PinnedBuffer& heads,
                  std::span<const int64_t> nodes);

}  // namespace tendril::storage
