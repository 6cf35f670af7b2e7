#include <iterator>
#include <optional>

#include "hnsw/row_list.h"
#include "hnsw/slot_set.h"
#include "hnsw/space.h"

namespace tendril::hnsw {
namespace {

bool put_in_vacancy(Slot& slot, ItemPointerData row) {
  const auto places = slot.rows();
  const auto vacancy = std::find_if_not(places.begin(), places.end(), is_row);
  if (slot->dead || vacancy == places.end()) {
    return false;
  }
  *vacancy = row;
  return true;
}

// The chunk is written first and linked second, so that only one page is locked at a time.
bool push_chunk(IndexPages& pages, SlotId owner, SlotId first, ItemPointerData row) {
  const SlotId chunk = allocate_slot(pages, [&](SlotId /*id*/, Slot& slot) {
    slot->kind = SlotKind::Chunk;
    slot->parent = owner;
    slot->next = first;
    slot.rows()[0] = row;
  });
  for (;;) {
    bool dead = false;
    const bool linked = pages.update(owner, [&](Slot& slot) {
      dead = slot->dead;
      const SlotId expected = std::exchange(first, slot->next);
      slot->next = chunk;
      return !dead && first == expected;
    });
    if (linked) {
      return true;
    }
    pages.update(chunk, [&](Slot& slot) {
      slot->next = first;
      if (dead) {
        slot.rows()[0] = {};
      }
      return true;
    });
    if (dead) {
      return false;
    }
  }
}

// Appends the rows along the chain. Returns None, or the slot at which the chain broke off.
SlotId follow_chain(IndexPages& pages, SlotId owner, Array<ItemPointerData>& rows) {
  const auto take = [&](const Slot& slot) {
    std::copy_if(slot.rows().begin(), slot.rows().end(), std::back_inserter(rows), is_row);
    return slot->next;
  };
  SlotId id = pages.read(
      owner, [&](const Slot& slot) { return slot.owns_rows() ? take(slot) : SlotId::None; });
  for (VisitedSlots seen; id != SlotId::None && seen.insert(id);) {
    check_interrupts();
    const auto next = pages.read(id, [&](const Slot& slot) {
      return slot.is_chunk_of(owner) ? std::optional(take(slot)) : std::nullopt;
    });
    if (!next) {
      break;
    }
    id = *next;
  }
  return id;
}

}  // namespace

bool add_row(IndexPages& pages, SlotId owner, ItemPointerData row) {
  bool dead = false;
  SlotId first = SlotId::None;
  const bool placed = pages.update(owner, [&](Slot& slot) {
    dead = slot->dead;
    first = slot->next;
    return put_in_vacancy(slot, row);
  });
  if (placed || dead) {
    return placed;
  }
  if (first != SlotId::None && pages.update(first, [&](Slot& slot) {
        return slot.is_chunk_of(owner) && put_in_vacancy(slot, row);
      })) {
    return true;
  }
  return push_chunk(pages, owner, first, row);
}

void read_rows(IndexPages& pages, SlotId owner, Array<ItemPointerData>& rows) {
  // VACUUM may free the chunk that we are about to read. A second walk cannot meet the same break.
  for (SlotId last_break = SlotId::None;;) {
    rows.clear();
    const SlotId broken = follow_chain(pages, owner, rows);
    if (broken == SlotId::None) {
      break;
    }
    if (broken == std::exchange(last_break, broken)) {
      pages.fail_corrupt("a broken chain of rows at slot " + to_string(broken));
    }
  }
  std::sort(rows.begin(), rows.end(),
            [](const auto& a, const auto& b) { return row_number(a) < row_number(b); });
}

void unlink_dead_chunks(IndexPages& pages, SlotId owner) {
  const auto first_chunk = [&] {
    return pages.read(
        owner, [](const Slot& slot) { return slot.owns_rows() ? slot->next : SlotId::None; });
  };
  VisitedSlots passed;
  SlotId previous = owner;
  for (SlotId id = first_chunk(); id != SlotId::None;) {
    check_interrupts();
    const SlotHeader chunk = pages.read(id, [&](const Slot& slot) {
      if (!slot.is_chunk_of(owner) || passed.contains(id)) {
        pages.fail_corrupt("a broken chain of rows at slot " + to_string(id));
      }
      return slot.header();
    });
    if (!chunk.dead) {
      passed.insert(id);
      previous = id;
    } else if (!pages.update(previous, [&](Slot& slot) {
                 return std::exchange(slot->next, chunk.next) == id;
               })) {
      // An insert has put a chunk in front. That happens only at the owner, so nothing was passed.
      id = first_chunk();
      continue;
    }
    id = chunk.next;
  }
}

}  // namespace tendril::hnsw
