// The list of groups behind a head.
#include "storage/head.h"

namespace tendril::storage {
namespace {

// Calls `found` with the slot in its page, if there is one.
template <class F>
void visit_group(const Head& head, uint32_t key, pg::LockMode mode, F found) {
  CycleGuard guard;
  for (Link link = head.link(); link;) {
    guard.step(head.store(), link);
    const LockedSegment segment(head.store(), link, head.owner(), mode);
    if (segment.kind() != SegmentKind::Groups) fail_broken_link(head.store(), link, head.owner());
    // Backwards, because a label mostly grows in its newest chunk.
    const std::span<const Cell> slots = segment.items();
    for (size_t i = slots.size(); i-- > 0;) {
      if (slots[i].group.key == key) return found(segment, slots[i].group);
    }
    link = segment.next();
  }
}

}  // namespace

void Head::set_link(Link first) const {
  if (first == link()) return;
  pg::PageLog log(store_.relation());
  log.set(page_, link(), first);
  log.commit();
}

std::optional<GroupSlot> Head::find_group(uint32_t key) const {
  std::optional<GroupSlot> result;
  visit_group(*this, key, pg::LockMode::Share,
              [&](const LockedSegment& /*segment*/, const GroupSlot& slot) { result = slot; });
  return result;
}

void Head::add_group(const GroupSlot& slot) const {
  const Cell cell{.group = slot};
  set_link(push_to_chain(store_, SegmentKind::Groups, owner_, link(), {&cell, 1}));
}

void Head::change_group(const GroupSlot& slot) const {
  visit_group(*this, slot.key, pg::LockMode::Exclusive,
              [&](const LockedSegment& segment, const GroupSlot& stored) {
                pg::PageLog log(store_.relation());
                log.set(segment.buffer(), stored, slot);
                log.commit();
              });
}

}  // namespace tendril::storage
