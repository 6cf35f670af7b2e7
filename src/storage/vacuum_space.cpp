// VACUUM's last pass: frees the segments that a crash or an error left unreachable, and corrects
// the space map.
//
// The other passes have counted the segments they reached in each block. Only where a page has
// another number are its segments traced, one by one, from their owners.
#include <algorithm>

#include "storage/head.h"
#include "storage/page_array.h"
#include "storage/space_map.h"
#include "storage/vacuum.h"

extern "C" {
#include <access/visibilitymap.h>
}

namespace tendril::storage {
namespace {

struct OwnedSegment {
  Link link;
  int64_t owner;
  bool of_record;
};

std::vector<OwnedSegment> segments_in(const pg::PinnedBuffer& page) {
  const auto* const body = page_body<SegmentPage>(page.page());
  std::vector<OwnedSegment> segments;
  for (uint32_t cell = 0; cell < cells_per_page; ++cell) {
    if (!test_cell(body->starts, cell)) continue;
    const SegmentHeader& header = body->cells[cell].header;
    segments.push_back({Link::to_segment(page.block(), cell, header.serial), header.owner(),
                        header.kind == SegmentKind::Roots});
  }
  return segments;
}

// Segments are made and linked under their owner's lock, so one that is unreachable under it is
// lost for good.
void free_if_lost(const RecordStore& store, const OwnedSegment& suspect) {
  const uint32_t per_page = suspect.of_record ? store.records_per_page() : heads_per_page;
  const auto owner_page =
      lock_array_page(store, suspect.of_record ? PageKind::Records : PageKind::Heads,
                      suspect.owner / per_page, pg::LockMode::Share);
  if (owner_page) {
    const Link first = suspect.of_record
                           ? store.record_at(owner_page.page(), suspect.owner % per_page).roots
                           : Head(store, owner_page, suspect.owner).link();
    bool reached = false;
    if (first.tag() == Link::Tag::Segment) {
      walk_segments(store, first, suspect.owner, pg::LockMode::Share,
                    [&](Link link, const Segment& /*segment*/) {
                      reached = link == suspect.link;
                      return !reached;
                    });
    }
    if (reached) return;
  }
  // Its owner may have freed it in the meantime.
  pg::PinnedBuffer page(store.relation(), suspect.link.block, pg::LockMode::Share);
  if (!Segment::find(page.page(), suspect.link, suspect.owner)) return;
  page.release();
  free_segments(store, {&suspect.link, 1});
}

}  // namespace

void StoreVacuum::free_lost_segments() {
  const BlockNumber end = pg::block_count(store_.relation());
  reached_.resize(std::max<size_t>(reached_.size(), end));
  for (BlockNumber block = meta_block + 1; block < end; ++block) {
    pause();
    // Store pages are never in the visibility map, and most pages of rows are.
    Buffer visibility_map = InvalidBuffer;
    const bool holds_rows = pg::call([&] {
      const bool all_visible = VM_ALL_VISIBLE(store_.relation(), block, &visibility_map);
      if (BufferIsValid(visibility_map)) ReleaseBuffer(visibility_map);
      return all_visible;
    });
    if (holds_rows) continue;

    pg::PinnedBuffer page(store_.relation(), block, pg::LockMode::Share, strategy_);
    if (!is_page_of(page.page(), PageKind::Segments)) continue;
    const std::vector<OwnedSegment> segments = segments_in(page);
    const uint32_t room = longest_free_run(page_body<SegmentPage>(page.page())->taken);
    page.release();
    record_room(store_, block, room);
    if (static_cast<uint8_t>(segments.size()) == reached_[block]) continue;
    for (const OwnedSegment& segment : segments) free_if_lost(store_, segment);
  }
}

}  // namespace tendril::storage
