// Reads the visible entries of one node, a segment at a time.
//
// No lock is held between segments, so VACUUM or a writer may have moved the next one. The walk
// then starts again from the head, and leaves out what it has yielded already.
#pragma once

#include <algorithm>
#include <vector>

#include "value/memory.h"

#include "storage/store_view.h"

namespace tendril::storage {

class AdjacencyWalk {
 public:
  AdjacencyWalk(StoreView& view, Direction direction, std::span<const TypeId> types);
  AdjacencyWalk(const AdjacencyWalk&) = delete;
  AdjacencyWalk& operator=(const AdjacencyWalk&) = delete;

  // Of at most `lookup_batch` nodes. Locks the predicates too.
  void read_heads(std::span<const NodeId> nodes, Link* heads);
  void prefetch(Link head) const {
    view_.pages().prefetch(head.block, BLCKSZ - (cells_per_page - head.cell()) * sizeof(Cell),
                           true);
  }

  // Call before stepping, in each scope of the view.
  void enter_scope() {
    if (std::exchange(generation_, view_.pages().generation()) != view_.pages().generation()) {
      visible_stamp_ = view_.visibility().trusts_stamps() ? int64_t{frozen_stamp} : -1;
    }
  }
  void start(int64_t node, Link head) {
    node_ = node;
    link_ = head;
    in_group_ = resuming_ = false;
    attempts_ = 0;
  }
  bool done() const { return !link_; }

  // The room that a step may need.
  static constexpr size_t most_hops = cells_per_page;

  // Writes the visible entries of the next segment, and returns their end.
  Hop* step(Hop* out, uint32_t origin) {
    const Segment segment = view_.segment(link_, node_);
    if (segment && segment.kind() == SegmentKind::Entries && !in_group_) [[likely]] {
      link_ = {};
      return scan(segment.cells(), out, origin);
    }
    return step_in_dense_node(segment, out, origin);
  }

 private:
  // A table by key, whose last two places stand for all higher types.
  struct KeyFilter {
    unsigned wants(uint32_t key) const { return table[std::min(key, rest | (key & 1))]; }

    const uint8_t* table;
    uint32_t rest;
  };

  static Hop hop_of(const Entry& entry, uint32_t origin) {
    return {NodeId{entry.neighbour()}, RelationshipId{entry.id()}, TypeId{entry.type()}, origin};
  }

  // Whether an entry is wanted cannot be predicted, so each is written, and kept or overwritten.
  Hop* scan(std::span<const Cell> cells, Hop* out, uint32_t origin) {
    if (resuming_) return scan_carefully(cells, out, origin);
    const KeyFilter filter = filter_;
    const int64_t loop = both_ ? node_ : -1;
    const int64_t visible = visible_stamp_;
    unsigned unusual = 0;
    Hop* place = out;
    for (const Cell& cell : cells) {
      const Entry entry = cell.entry;
      const unsigned wanted = filter.wants(entry.key);
      unusual |= wanted & (unsigned{entry.stamp != visible} | unsigned{entry.neighbour() == loop});
      *place = hop_of(entry, origin);
      place += wanted;
    }
    return unusual == 0 ? place : scan_carefully(cells, out, origin);
  }

  Hop* scan_carefully(std::span<const Cell> cells, Hop* out, uint32_t origin);
  Hop* step_in_dense_node(Segment segment, Hop* out, uint32_t origin);
  std::span<const Entry> ask_rows();
  bool was_yielded(const Entry& entry) const;
  void enter_groups(Segment segment);
  void advance(Link next);
  void restart();

  StoreView& view_;
  bool both_;
  std::vector<uint8_t> wanted_keys_;
  KeyFilter filter_{};
  int64_t visible_stamp_ = -1;  // the last that was seen to be, in this generation of the view
  uint64_t generation_ = 0;

  int64_t node_ = 0;
  Link link_{};
  int attempts_ = 0;
  std::vector<Entry> doubtful_;
  std::vector<Entry> confirmed_;

  // Of a dense node. The groups are read in order of key, from the back of the vector.
  bool in_group_ = false;
  std::vector<GroupSlot> groups_;
  CycleGuard guard_;
  uint32_t key_ = 0;        // all lower keys are done
  Array<int64_t> yielded_;  // the ids of this key
  bool resuming_ = false;
  size_t sorted_ = 0;  // how many of them came before the walk started again
};

}  // namespace tendril::storage
