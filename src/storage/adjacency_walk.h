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

  // Locks the predicates too.
  void read_heads(std::span<const NodeId> nodes, Link* heads);
  void prefetch(Link head) const {
    view_.pages().prefetch(head.block, BLCKSZ - (cells_per_page - head.cell()) * sizeof(Cell));
  }

  void start(int64_t node, Link head) {
    node_ = node;
    link_ = head;
    in_group_ = resuming_ = false;
    attempts_ = 0;
  }
  bool done() const { return !link_; }

  // Calls `yield` with each visible entry of the next segment.
  template <class F>
  void step(F yield) {
    const Segment segment = view_.segment(link_, node_);
    if (segment && segment.kind() == SegmentKind::Entries && !in_group_) {
      link_ = {};
      scan(segment.items(), yield);
    } else if (segment && segment.kind() == SegmentKind::Group && in_group_) {
      const Link next = segment.next();
      if (next) {
        scan(segment.items(), [&](const Entry& entry) {
          yielded_.push_back(entry.id());
          yield(entry);
        });
      } else {
        scan(segment.items(), yield);
      }
      advance(next);
    } else {
      enter_groups(segment);
    }
  }

 private:
  // A table by key, whose last two places stand for all higher types.
  struct KeyFilter {
    bool wants(uint32_t key) const { return table[std::min(key, rest | (key & 1))] != 0; }

    const uint8_t* table;
    uint32_t rest;
  };

  // Works on copies of the members, which the compiler would reload after each yield.
  template <class F>
  void scan(std::span<const Cell> cells, F yield) {
    Visibility& visibility = view_.visibility();
    const KeyFilter filter = filter_;
    const bool resuming = resuming_;
    // With both directions, a loop counts as outgoing.
    const int64_t loop = both_ ? node_ : -1;
    int64_t visible_stamp = visibility.trusts_stamps() ? int64_t{frozen_stamp} : -1;
    for (const Cell& cell : cells) {
      if (!filter.wants(cell.entry.key)) continue;
      const Entry entry = cell.entry;
      if ((entry.neighbour() == loop && is_incoming(entry.key)) ||
          (resuming && was_yielded(cell.entry))) [[unlikely]] {
        continue;
      }
      if (entry.stamp != visible_stamp) [[unlikely]] {
        const Verdict verdict = visibility.judge(entry.stamp);
        if (verdict == Verdict::Ask) doubtful_.push_back(cell.entry);
        if (verdict != Verdict::Visible) continue;
        visible_stamp = entry.stamp;
      }
      yield(entry);
    }
    if (doubtful_.empty()) return;
    for (const Entry& entry : ask_rows()) yield(entry);
  }

  std::span<const Entry> ask_rows();
  bool was_yielded(const Entry& entry) const;
  void enter_groups(Segment segment);
  void advance(Link next);
  void restart();

  StoreView& view_;
  bool both_;
  std::vector<uint8_t> wanted_keys_;
  KeyFilter filter_{};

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
