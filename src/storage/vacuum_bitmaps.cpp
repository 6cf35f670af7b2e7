// VACUUM's pass over the label bitmaps: takes out the nodes whose records rule the label out.
//
// A writer changes the record first, and then adds to the bitmap under the lock of its head. We
// read the records under that lock, so we never take out what a writer relies on.
#include <algorithm>

#include "storage/label_bitmaps.h"
#include "storage/page_array.h"
#include "storage/vacuum.h"

namespace tendril::storage {
namespace {

void keep_possible_members(const RecordStore& store, uint32_t label, std::vector<int64_t>& ids) {
  constexpr uint32_t per_page = items_per_page<Record>;
  pg::PinnedBuffer page;
  int64_t index = -1;
  std::erase_if(ids, [&](int64_t id) {
    if (std::exchange(index, id / per_page) != id / per_page) {
      page.release();
      page = lock_array_page(store, PageKind::Records, index, pg::LockMode::Share);
    }
    if (!page) return true;
    const Record record = store.read_record(page.page(), id % per_page);
    if (!record.roots) return true;
    const Dictionary::LabelSet* const set = store.dictionary().known_label_set(record.label_set);
    return !asks_row(record.stamp) && set != nullptr &&
           !std::binary_search(set->begin(), set->end(), label);
  });
}

// Also reports the segments of the list.
std::vector<GroupSlot> read_slots(const Head& head, std::vector<Link>& segments) {
  std::vector<GroupSlot> slots;
  CycleGuard guard;
  for (Link link = head.link(); link;) {
    guard.step(head.store(), link);
    const LockedSegment segment(head.store(), link, head.owner(), pg::LockMode::Share);
    for (const Cell& cell : segment.items()) slots.push_back(cell.group);
    segments.push_back(link);
    link = segment.next();
  }
  return slots;
}

void clean_chunk(const Head& head, uint32_t chunk) {
  const std::optional<GroupSlot> slot = head.find_group(chunk);
  if (!slot || !slot->first) return;
  std::vector<int64_t> ids;
  read_chunk(head.store(),
             LockedSegment(head.store(), slot->first, head.owner(), pg::LockMode::Share), chunk,
             ids);
  const size_t before = ids.size();
  keep_possible_members(head.store(), head.owner(), ids);
  if (ids.size() != before || slot->count != before) replace_chunk(head, *slot, ids);
}

void drop_empty_slots(const Head& head) {
  std::vector<Link> segments;
  std::vector<GroupSlot> slots = read_slots(head, segments);
  if (std::erase_if(slots, [](const GroupSlot& slot) { return !slot.first; }) == 0) return;
  std::sort(slots.begin(), slots.end(),
            [](const GroupSlot& a, const GroupSlot& b) { return a.key < b.key; });
  Cells cells;
  for (const GroupSlot& slot : slots) cells.push_back({.group = slot});
  head.set_link(push_to_chain(head.store(), SegmentKind::Groups, head.owner(), {}, cells));
  free_segments(head.store(), segments);
}

}  // namespace

void StoreVacuum::clean_bitmaps() {
  const uint32_t label_count = store_.dictionary().name_count(store_);
  for (uint32_t label = 0; label < label_count; ++label) {
    const auto with_head = [&](auto work) {
      pause();
      const auto page =
          lock_array_page(store_, PageKind::Heads, head_page_index(label), pg::LockMode::Exclusive);
      if (page) work(Head(store_, page, label));
    };
    std::vector<GroupSlot> slots;
    std::vector<Link> segments;
    with_head([&](const Head& head) { slots = read_slots(head, segments); });
    for (const GroupSlot& slot : slots) {
      with_head([&](const Head& head) { clean_chunk(head, slot.key); });
    }
    with_head([&](const Head& head) {
      drop_empty_slots(head);
      walk_segments(store_, head.link(), label, pg::LockMode::Share,
                    [&](Link link, const Segment& /*segment*/) {
                      count_segment(link);
                      return true;
                    });
    });
  }
}

}  // namespace tendril::storage
