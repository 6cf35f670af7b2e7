// Segments are runs of cells, allocated first-fit and never moved within their page.
#include <algorithm>

#include "storage/segments.h"
#include "storage/space_map.h"

namespace tendril::storage {
namespace {

// Packed segments do not start on a page with less room, so that neighbours stay together.
constexpr uint32_t least_room_for_packing = 256;

void widen_bounds(ChainCell& chain, std::span<const Cell> entries) {
  for (const Cell& cell : entries) {
    chain.lowest = std::min(chain.lowest, coarse_id(cell.entry.id()));
    chain.highest = std::max(chain.highest, coarse_id(cell.entry.id()));
  }
}

}  // namespace

void fail_broken_link(const RecordStore& store, Link link, int64_t owner) {
  store.fail_corrupt("block " + std::to_string(link.block) + " has no segment of owner " +
                     std::to_string(owner) + " at cell " + std::to_string(link.cell()));
}

LockedSegment::LockedSegment(const RecordStore& store, Link link, int64_t owner, pg::LockMode mode)
    : relation_(store.relation()) {
  store.check_block(link.block);
  buffer_ = pg::PinnedBuffer(relation_, link.block);
  // A segment's page cannot change its kind now. Locking any other page might never return.
  if (link.tag() == Link::Tag::Segment && is_page_of(buffer_.page(), PageKind::Segments)) {
    buffer_.lock(mode);
    Segment::operator=(find(buffer_.page(), link, owner));
  }
  if (!*this) fail_broken_link(store, link, owner);
}

void LockedSegment::append(std::span<const Cell> added) const {
  pg::PageLog log(relation_);
  log.write_at(buffer_, cells().data() + cells().size(), added.data(), added.size_bytes());
  log.set(buffer_, header().count, header().count + added.size());
  if (kind() == SegmentKind::Group) {
    ChainCell widened = chain();
    widen_bounds(widened, added);
    log.set(buffer_, chain(), widened);
  }
  log.commit();
}

void LockedSegment::replace_items(std::span<const Cell> replacement) const {
  pg::PageLog log(relation_);
  log.write_at(buffer_, items().data(), replacement.data(), replacement.size_bytes());
  if (replacement.size() != items().size()) {
    log.set(buffer_, header().count, header().count - items().size() + replacement.size());
    log.set(buffer_, header().packed, 0);
  }
  log.commit();
}

void SegmentWriter::open_page(uint32_t cells) {
  StoreCache& cache = store_.cache();
  if (cache.target != no_page) page_ = try_page_with_room(store_, cache.target, cells);
  if (!page_) {
    page_ = lock_page_with_room(
        store_, layout_ == Layout::Packed ? std::max(cells, least_room_for_packing) : cells);
    cache.target = page_.block();
  }
  if (PageIsNew(page_.page())) {
    const PGAlignedBlock image = blank_segment_page();
    log_.replace(page_, image.data);
    starts_ = taken_ = {};
    serial_ = page_head(image.data).index;
    room_before_ = 0;
    return;
  }
  starts_ = page_body<SegmentPage>(page_.page())->starts;
  taken_ = page_body<SegmentPage>(page_.page())->taken;
  serial_ = page_head(page_.page()).index;
  room_before_ = longest_free_run(taken_);
}

Link SegmentWriter::add(SegmentKind kind, int64_t owner, std::span<const Cell> cells,
                        size_t spare) {
  const auto length = static_cast<uint32_t>(1 + cells.size() + spare);
  uint32_t start = page_ ? find_free_run(taken_, length) : cells_per_page;
  if (start == cells_per_page) {
    flush();
    open_page(length);
    start = find_free_run(taken_, length);
  }
  mark_cells(starts_, start, 1, true);
  mark_cells(taken_, start, length, true);
  const SegmentHeader header{static_cast<uint32_t>(owner),
                             static_cast<uint8_t>(owner >> 32),
                             kind,
                             static_cast<uint16_t>(layout_ == Layout::Packed),
                             static_cast<uint16_t>(cells.size()),
                             static_cast<uint16_t>(length - 1),
                             serial_++ & Link::serial_mask};
  const Cell* const place = &page_body<SegmentPage>(page_.page())->cells[start];
  log_.set(page_, place->header, header);
  log_.write_at(page_, place + 1, cells.data(), cells.size_bytes());
  return Link::to_segment(page_.block(), start, header.serial);
}

Link SegmentWriter::add_chain(SegmentKind kind, int64_t owner, std::span<const Cell> items,
                              Link next, size_t spare) {
  Cells cells;
  while (!items.empty()) {
    const std::span<const Cell> part = items.first(std::min<size_t>(items.size(), max_chain_items));
    items = items.subspan(part.size());
    ChainCell chain{next, UINT32_MAX, 0};
    if (kind == SegmentKind::Group) widen_bounds(chain, part);
    cells.assign(1, Cell{.chain = chain});
    cells.insert(cells.end(), part.begin(), part.end());
    if (kind == SegmentKind::Group) {
      std::sort(cells.begin() + 1, cells.end(), [](const Cell& a, const Cell& b) {
        return std::pair(a.entry.neighbour(), a.entry.id()) <
               std::pair(b.entry.neighbour(), b.entry.id());
      });
    }
    next = add(kind, owner, cells, std::min(spare, max_chain_items - part.size()));
  }
  return next;
}

void SegmentWriter::flush() {
  if (!page_) return;
  const auto* const body = page_body<SegmentPage>(page_.page());
  log_.set(page_, page_head(page_.page()).index, serial_);
  log_.set(page_, body->starts, starts_);
  log_.set(page_, body->taken, taken_);
  log_.commit();
  const BlockNumber block = page_.block();
  page_.release();
  const uint32_t room = longest_free_run(taken_);
  if (room_differs(room_before_, room)) record_room(store_, block, room);
}

Link push_to_chain(const RecordStore& store, SegmentKind kind, int64_t owner, Link first,
                   std::span<const Cell> items) {
  size_t capacity = 2;
  if (first) {
    const LockedSegment newest(store, first, owner, pg::LockMode::Exclusive);
    const size_t fitting = std::min(newest.room(), items.size());
    if (fitting > 0) newest.append(items.first(fitting));
    items = items.subspan(fitting);
    capacity = size_t{2} * newest.header().capacity;
  }
  if (items.empty()) return first;
  SegmentWriter writer(store, Layout::Growing);
  first = writer.add_chain(kind, owner, items, first, capacity - std::min(capacity, items.size()));
  writer.flush();
  return first;
}

void free_segments(const RecordStore& store, std::span<const Link> links) {
  for (size_t i = 0; i < links.size();) {
    const BlockNumber block = links[i].block;
    pg::PinnedBuffer page(store.relation(), block, pg::LockMode::Exclusive);
    const auto* const body = page_body<SegmentPage>(page.page());
    CellMap starts = body->starts;
    CellMap taken = body->taken;
    const uint32_t room_before = longest_free_run(taken);
    for (; i < links.size() && links[i].block == block; ++i) {
      const uint32_t cell = links[i].cell();
      mark_cells(starts, cell, 1, false);
      mark_cells(taken, cell, 1 + body->cells[cell].header.capacity, false);
    }
    pg::PageLog log(store.relation());
    log.set(page, body->starts, starts);
    log.set(page, body->taken, taken);
    log.commit();
    page.release();
    const uint32_t room = longest_free_run(taken);
    if (room_differs(room_before, room)) record_room(store, block, room);
  }
}

void walk_segments(const RecordStore& store, Link first, int64_t owner, pg::LockMode mode,
                   const std::function<bool(Link, const LockedSegment&)>& visit) {
  std::vector<Link> chains;
  for (size_t done = 0;; first = chains[done++]) {
    CycleGuard guard;
    for (Link link = first; link;) {
      guard.step(store, link);
      const LockedSegment segment(store, link, owner, mode);
      if (segment.kind() == SegmentKind::Groups) {
        if (done > 0) fail_broken_link(store, link, owner);
        for (const Cell& cell : segment.items()) chains.push_back(cell.group.first);
      }
      if (!visit(link, segment)) return;
      link = segment.next();
    }
    if (done == chains.size()) return;
  }
}

}  // namespace tendril::storage
