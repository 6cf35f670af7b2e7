// VACUUM runs beside inserts and searches, in these steps. README.md says why each is safe, and
// what a crash between two leaves.
//
// 1. Remove the dead rows, and mark as dead the chunks and nodes that are left with none.
// 2. Wait for the inserts under way, the only ones that could still link to those nodes, and
//    replace a dead entry.
// 3. Replace every link to a dead node.
// 4. Wait again, for the inserts that may be passing through dead nodes, and free the slots.
// 5. Link to any node that can no longer be reached.
#include <algorithm>
#include <vector>

#include "hnsw/linker.h"
#include "hnsw/row_list.h"
#include "hnsw/space.h"
#include "hnsw/vacuum.h"
#include "pg/versions.h"

extern "C" {
#include <commands/vacuum.h>
}

namespace tendril::hnsw {
namespace {

class Vacuum {
 public:
  Vacuum(const IndexVacuumInfo& info, IndexBulkDeleteResult& statistics)
      : pages_(info.index), strategy_(info.strategy), statistics_(statistics) {}

  void remove_rows(IndexBulkDeleteCallback is_dead, void* state) {
    statistics_.num_index_tuples = 0;
    statistics_.estimated_count = false;
    for_each_slot([&](SlotId id, const Slot& slot) {
      if (slot->kind == SlotKind::Free) {
        return;
      }
      if (slot->kind == SlotKind::Node && slot->level > 0) {
        upper_nodes_.push_back({id, slot.header()});
        return;
      }
      std::vector<uint64_t> doomed;
      for (ItemPointerData row : slot.rows()) {
        if (!is_row(row)) {
          continue;
        }
        if (pg::call([&] { return is_dead(&row, state); })) {
          doomed.push_back(row_number(row));
        } else {
          ++statistics_.num_index_tuples;
        }
      }
      statistics_.tuples_removed += static_cast<double>(doomed.size());
      if (!doomed.empty() || !holds_rows(slot)) {
        strip(id, doomed);
      }
    });

    SlotBitmap shortened;
    for (const SlotId owner : std::exchange(emptied_owners_, {})) {
      if (shortened.insert(owner) &&
          pages_.read(owner, [](const Slot& slot) { return slot.owns_rows(); })) {
        unlink_dead_chunks(pages_, owner);
        strip(owner, {});
      }
    }
    mark_upper_nodes();
  }

  void free_slots() {
    if (!dead_.empty()) {
      replace_entry();
      repair_links();
      wait_for_inserts();
    }
    // Also when nothing died: a crash, or a promotion, may have lost the free space map.
    SlotPage recorded = 0;
    for_each_slot([&](SlotId id, const Slot& slot) {
      if (dead_.contains(id)) {
        pages_.update(id, [](Slot& draft) {
          draft.header() = {};
          return true;
        });
      } else if (slot->kind != SlotKind::Free) {
        return;
      }
      if (page_of(id) != std::exchange(recorded, page_of(id))) {
        record_free_space(pages_, recorded);
      }
    });
    publish_free_space(pages_);
    if (!dead_.empty()) {
      Linker(pages_).connect_strays();
    }
    statistics_.num_pages = pg::block_count(pages_.relation());
  }

 private:
  struct UpperNode {
    SlotId id;
    SlotHeader header;
  };

  // Calls work(SlotId, const Slot&) on a copy of each slot, with no page locked.
  template <class Work>
  void for_each_slot(Work work) {
    pages_.refresh();
    std::vector<std::byte> copy;
    const SlotPage end = pages_.layout().slot_pages();
    for (SlotPage page = 0; page < end; ++page) {
      pg::call(pg::vacuum_pause);
      copy.clear();
      pages_.read_page(
          page,
          [&](SlotId /*id*/, const Slot& slot) {
            copy.insert(copy.end(), slot.bytes().begin(), slot.bytes().end());
          },
          strategy_);
      // The layout is copied because `work` may refresh it.
      const Layout layout = pages_.layout();
      for (size_t offset = 0, place = Layout::first_place(page); offset < copy.size();
           offset += layout.slot_size(page), ++place) {
        const Slot slot = layout.slot(slot_id(page, place), &copy[offset]);
        work(slot_id(page, place), slot);
      }
    }
  }

  // Removes the rows, and marks the slot dead if nothing is left. One lock covers both, so no
  // insert can add a row in between.
  void strip(SlotId id, const std::vector<uint64_t>& doomed) {
    pages_.update(id, [&](Slot& slot) {
      const bool chunk = slot->kind == SlotKind::Chunk;
      for (ItemPointerData& row : slot.rows()) {
        if (std::find(doomed.begin(), doomed.end(), row_number(row)) != doomed.end()) {
          row = {};
        }
      }
      if (!holds_rows(slot) && (chunk || (slot.is_node(0) && slot->next == SlotId::None))) {
        slot->dead = true;
        dead_.insert(id);
        if (chunk) {
          emptied_owners_.push_back(slot->parent);
        }
      }
      return true;
    });
  }

  void mark_upper_nodes() {
    std::stable_sort(
        upper_nodes_.begin(), upper_nodes_.end(),
        [](const UpperNode& a, const UpperNode& b) { return a.header.level < b.header.level; });
    for (const UpperNode& node : upper_nodes_) {
      check_interrupts();
      if (node.header.dead || dead_.contains(node.header.parent)) {
        dead_.insert(node.id);
        pages_.update(node.id, [](Slot& slot) {
          slot->dead = true;
          return true;
        });
      }
    }
  }

  void wait_for_inserts() { const InsertGate gate(pages_.relation(), InsertGate::Mode::Exclusive); }

  void replace_entry() {
    wait_for_inserts();
    pages_.refresh();
    if (!dead_.contains(pages_.meta().entry)) {
      return;
    }
    SlotId highest = SlotId::None;
    uint8_t level = 0;
    for_each_slot([&](SlotId id, const Slot& slot) {
      if (slot.is_live_node(slot->level) && (highest == SlotId::None || slot->level > level)) {
        highest = id;
        level = slot->level;
      }
    });
    // An insert that has made a node since then and found no live neighbour is the entry by now.
    const InsertGate gate(pages_.relation(), InsertGate::Mode::Exclusive);
    pages_.update_meta([&](Meta& meta) {
      if (dead_.contains(meta.entry)) {
        meta.entry = highest;
        meta.entry_level = level;
      }
    });
  }

  void repair_links() {
    Linker linker(pages_);
    for_each_slot([&](SlotId id, const Slot& slot) {
      if (slot.is_live_node(slot->level) &&
          std::any_of(slot.links().begin(), slot.links().end(),
                      [&](SlotId link) { return dead_.contains(link); })) {
        linker.repair(id, dead_);
      }
    });
  }

  IndexPages pages_;
  BufferAccessStrategy strategy_;
  IndexBulkDeleteResult& statistics_;
  SlotBitmap dead_;
  std::vector<UpperNode> upper_nodes_;
  std::vector<SlotId> emptied_owners_;  // of the dead chunks
};

}  // namespace

void vacuum(const IndexVacuumInfo& info, IndexBulkDeleteResult& statistics,
            IndexBulkDeleteCallback is_dead, void* callback_state) {
  Vacuum vacuum(info, statistics);
  vacuum.remove_rows(is_dead, callback_state);
  vacuum.free_slots();
}

}  // namespace tendril::hnsw
