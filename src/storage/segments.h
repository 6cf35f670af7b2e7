// Making, changing and freeing segments.
//
// Whoever does so holds the lock of the page with the owner's head or record, so links are never
// stale here. Only one segment page is locked at a time.
#pragma once

#include <functional>
#include <vector>

#include "pg/page_log.h"
#include "storage/record_store.h"

namespace tendril::storage {

using Cells = std::vector<Cell>;

class LockedSegment : public Segment {
 public:
  LockedSegment(const RecordStore& store, Link link, int64_t owner, pg::LockMode mode);

  const pg::PinnedBuffer& buffer() const { return buffer_; }
  // These need an exclusive lock, and room.
  void append(std::span<const Cell> added) const;
  void replace_items(std::span<const Cell> replacement) const;

 private:
  Relation relation_;
  pg::PinnedBuffer buffer_;
};

enum class Layout : uint8_t {
  Growing,  // with room for more, in any hole
  Packed,   // exactly as large as needed, and side by side
};

// Keeps a page locked from one segment to the next, and logs it once. A link must not be
// published, nor another segment locked, before flush().
class SegmentWriter {
 public:
  SegmentWriter(const RecordStore& store, Layout layout)
      : store_(store), layout_(layout), log_(store.relation()) {}

  Layout layout() const { return layout_; }
  Link add(SegmentKind kind, int64_t owner, std::span<const Cell> cells, size_t spare);
  // Puts as many segments as it takes in front of `next`. The first of them holds the last items,
  // and has up to `spare` free cells.
  Link add_chain(SegmentKind kind, int64_t owner, std::span<const Cell> items, Link next,
                 size_t spare);
  void flush();

 private:
  void open_page(uint32_t cells);

  const RecordStore& store_;
  Layout layout_;
  pg::PinnedBuffer page_;
  CellMap starts_{};
  CellMap taken_{};
  uint32_t serial_ = 0;
  uint32_t room_before_ = 0;
  pg::PageLog log_;
};

// Adds items to the chain that `first` links to, and returns the chain's new first link.
Link push_to_chain(const RecordStore& store, SegmentKind kind, int64_t owner, Link first,
                   std::span<const Cell> items);

// The segments must be unreachable by now.
void free_segments(const RecordStore& store, std::span<const Link> links);

// Visits, one at a time, the segments of a chain and of the groups that it lists. The visitor
// returns whether to go on.
void walk_segments(const RecordStore& store, Link first, int64_t owner, pg::LockMode mode,
                   const std::function<bool(Link, const LockedSegment&)>& visit);

// Notices a chain that runs in a circle, in constant space.
class CycleGuard {
 public:
  void step(const RecordStore& store, Link link) {
    if (link == marked_) store.fail_corrupt("a chain of segments runs in a circle");
    if (++steps_ == next_mark_) {
      marked_ = link;
      next_mark_ *= 2;
    }
  }

 private:
  Link marked_{};
  uint64_t steps_ = 0;
  uint64_t next_mark_ = 1;
};

[[noreturn]] void fail_broken_link(const RecordStore& store, Link link, int64_t owner);

}  // namespace tendril::storage
