#include "value/faults.h"

#include "hnsw/space.h"

extern "C" {
#include <storage/freespace.h>
#include <storage/indexfsm.h>
#include <storage/lmgr.h>
}

namespace tendril::hnsw {
namespace {

class ExtensionLock {
 public:
  explicit ExtensionLock(Relation index) : index_(index) {
    pg::call([index] { LockRelationForExtension(index, ExclusiveLock); });
  }
  ~ExtensionLock() { UnlockRelationForExtension(index_, ExclusiveLock); }
  ExtensionLock(const ExtensionLock&) = delete;
  ExtensionLock& operator=(const ExtensionLock&) = delete;

 private:
  Relation index_;
};

// The new pages count only once the meta page says so. Any that a crash left are made again.
void grow(IndexPages& pages) {
  Relation index = pages.relation();
  const SlotPage known = pages.layout().slot_pages();
  const ExtensionLock lock(index);
  pages.refresh();
  if (pages.layout().slot_pages() != known) {
    return;
  }

  Meta grown = pages.meta();
  ++(grown.dimensions == 0 ? grown.early_pages : grown.groups);
  const Layout layout(grown);
  if (layout.slot_pages() >= max_slot_pages || layout.blocks() > MaxBlockNumber) {
    throw Error(faults::limit_exceeded,
                "index " + in_quotes(RelationGetRelationName(index)) + " cannot grow any larger");
  }
  const auto begin = static_cast<BlockNumber>(pages.layout().blocks());
  const auto end = static_cast<BlockNumber>(layout.blocks());
  const BlockNumber present = pg::block_count(index);
  for (BlockNumber block = begin; block < end; ++block) {
    pages.make_page(block, layout.slot_page(block) ? PageKind::Slots : PageKind::Vectors,
                    block >= present);
  }
  pages.update_meta([&](Meta& meta) {
    meta.early_pages = grown.early_pages;
    meta.groups = grown.groups;
  });
  for (SlotPage page = known; page < layout.slot_pages(); ++page) {
    record_free_space(pages, page);
  }
  pg::call([&] { FreeSpaceMapVacuumRange(index, begin, end); });
}

// The free space map is not logged, so it may name any block. Returns 0 for one that cannot serve.
SlotPage usable_page(IndexPages& pages, BlockNumber block) {
  if (block >= pages.layout().blocks()) {
    pages.refresh();
  }
  const Layout& layout = pages.layout();
  const SlotPage page = block < layout.blocks() ? layout.slot_page(block).value_or(0) : 0;
  return pages.meta().dimensions == 0 || page >= layout.first_node_page() ? page : 0;
}

}  // namespace

SlotPage page_with_room(IndexPages& pages, SlotPage full) {
  Relation index = pages.relation();
  BlockNumber block = full != 0 ? pages.layout().block(full) : RelationGetTargetBlock(index);
  bool spent = full != 0;
  for (;; spent = true) {
    check_interrupts();
    if (spent || block == InvalidBlockNumber) {
      block = pg::call([&] {
        if (block != InvalidBlockNumber) {
          RecordUsedIndexPage(index, block);
        }
        return GetPageWithFreeSpace(index, BLCKSZ / 2);
      });
    }
    if (block == InvalidBlockNumber) {
      grow(pages);
    } else if (const SlotPage page = usable_page(pages, block); page != 0) {
      pg::call([&] { RelationSetTargetBlock(index, block); });
      return page;
    }
  }
}

SlotId add_base_node(IndexPages& pages, const Code& code, std::span<const float> vector,
                     ItemPointerData row, std::span<const SlotId> links) {
  return allocate_slot(pages, [&](SlotId id, Slot& slot) {
    pages.write_vector(id, vector);
    slot->kind = SlotKind::Node;
    slot.rows()[0] = row;
    slot.set_links(links);
    slot.set_code(code);
  });
}

SlotId add_upper_node(IndexPages& pages, const Code& code, int level, SlotId below,
                      std::span<const SlotId> links) {
  return allocate_slot(pages, [&](SlotId /*id*/, Slot& slot) {
    slot->kind = SlotKind::Node;
    slot->level = static_cast<uint8_t>(level);
    slot->parent = below;
    slot.set_links(links);
    slot.set_code(code);
  });
}

void record_free_space(IndexPages& pages, SlotPage page) {
  pg::call([&] { RecordFreeIndexPage(pages.relation(), pages.layout().block(page)); });
}

void publish_free_space(IndexPages& pages) {
  pg::call([&] { IndexFreeSpaceMapVacuum(pages.relation()); });
}

}  // namespace tendril::hnsw
