// The page directory: for each array, some slots in the meta page, then a radix tree of three
// levels. The meta page's lock serializes all changes. Directory pages are never freed.
#include <algorithm>

#include "pg/page_log.h"
#include "storage/page_array.h"
#include "storage/space_map.h"

namespace tendril::storage {
namespace {

constexpr uint32_t fanout = items_per_page<BlockNumber>;
constexpr uint32_t direct_slots = std::tuple_size_v<decltype(ArrayRoot::direct)>;
// How many indexes lie under one slot, at each level of the tree.
constexpr std::array<uint32_t, 3> slot_spans{fanout * fanout, fanout, 1};
// Bounds the backend's cache at 4 MB for each array, which covers 500 million nodes.
constexpr uint32_t max_remembered = 1U << 20;

bool has_page(BlockNumber slot) { return slot != no_page && slot != freed_page; }

const ArrayRoot& root_in(const pg::PinnedBuffer& meta, PageKind array) {
  return page_body<Meta>(meta.page())->arrays[static_cast<size_t>(array)];
}

pg::PinnedBuffer lock_directory_page(const RecordStore& store, BlockNumber block,
                                     pg::LockMode mode) {
  if (block == meta_block) store.fail_corrupt("the page directory has lost a page");
  store.check_block(block);
  pg::PinnedBuffer page(store.relation(), block, mode);
  if (!is_page_of(page.page(), PageKind::Directory)) {
    store.fail_corrupt("block " + std::to_string(block) + " is not a directory page");
  }
  return page;
}

void remember(const RecordStore& store, PageKind array, uint32_t index, BlockNumber block) {
  std::vector<BlockNumber>& blocks = store.cache().blocks[static_cast<size_t>(array)];
  if (index >= blocks.size()) {
    if (index >= max_remembered || block == no_page) return;
    blocks.resize(index + 1, no_page);
  }
  blocks[index] = block;
}

struct Probe {
  BlockNumber block = no_page;
  uint64_t next = UINT64_MAX;  // if there is no page: no lower index after this one has any
};

Probe probe(const RecordStore& store, PageKind array, uint32_t index) {
  if (!store.has_meta()) return {};
  pg::PinnedBuffer page(store.relation(), meta_block, pg::LockMode::Share);
  const ArrayRoot& root = root_in(page, array);
  if (index >= root.end) return {};
  if (index < direct_slots) {
    return {has_page(root.direct[index]) ? root.direct[index] : no_page, uint64_t{index} + 1};
  }
  BlockNumber block = root.tree;
  const uint32_t position = index - direct_slots;
  for (const uint32_t span : slot_spans) {
    page.release();
    page = lock_directory_page(store, block, pg::LockMode::Share);
    const auto* const slots = page_body<BlockNumber>(page.page());
    const BlockNumber* const slot = slots + position / span % fanout;
    if (!has_page(*slot)) {
      const auto gap = static_cast<uint64_t>(std::find_if(slot, slots + fanout, has_page) - slot);
      return {no_page, direct_slots + (position / span + gap) * span};
    }
    block = *slot;
  }
  return {block};
}

// Locks the directory for a change to one slot, adding the tree pages that lead to it.
class SlotChange {
 public:
  SlotChange(const RecordStore& store, PageKind array, uint32_t index)
      : meta_(store.relation(), meta_block, pg::LockMode::Exclusive), root_(root_in(meta_, array)) {
    if (index < direct_slots) {
      slot_ = &root_.direct[index];
      return;
    }
    slot_ = &root_.tree;
    for (const uint32_t span : slot_spans) {
      if (*slot_ == no_page) {
        const pg::PinnedBuffer added = pg::PinnedBuffer::extend(store.relation());
        pg::PageLog log(store.relation());
        log.replace(added, blank_page(PageKind::Directory, 0).data);
        log.set(holder(), *slot_, added.block());
        log.commit();
      }
      const BlockNumber child = *slot_;
      directory_.release();
      directory_ = lock_directory_page(store, child, pg::LockMode::Exclusive);
      slot_ = page_body<BlockNumber>(directory_.page()) + (index - direct_slots) / span % fanout;
    }
  }

  BlockNumber slot() const { return *slot_; }
  void link(pg::PageLog& log, uint32_t index, BlockNumber block) const {
    log.set(holder(), *slot_, block);
    log.set(meta_, root_.pages, root_.pages + 1);
    log.set(meta_, root_.end, std::max(root_.end, index + 1));
  }
  void unlink(pg::PageLog& log) const {
    log.set(holder(), *slot_, freed_page);
    log.set(meta_, root_.pages, root_.pages - 1);
  }

 private:
  const pg::PinnedBuffer& holder() const { return directory_ ? directory_ : meta_; }

  pg::PinnedBuffer meta_;
  pg::PinnedBuffer directory_;
  const ArrayRoot& root_;
  const BlockNumber* slot_;
};

// Empty if another backend was first.
pg::PinnedBuffer add_array_page(const RecordStore& store, PageKind array, uint32_t index) {
  // Reusing a page takes the space map, which cannot wait for itself to grow.
  const bool may_reuse = array != PageKind::SpaceMap;
  pg::PinnedBuffer page = may_reuse ? lock_page_with_room(store, cells_per_page)
                                    : pg::PinnedBuffer::extend(store.relation());
  const SlotChange change(store, array, index);
  // The page stays empty, or zeroed and so free for the heap.
  if (has_page(change.slot())) return {};

  PGAlignedBlock image = blank_page(array, index);
  if (array == PageKind::Records && change.slot() == freed_page) {
    for (uint32_t i = 0; i < store.records_per_page(); ++i) {
      const_cast<Link&>(store.record_at(image.data, i).roots) = Link::cleared();
    }
  }
  pg::PageLog log(store.relation());
  log.replace(page, image.data);
  change.link(log, index, page.block());
  log.commit();
  remember(store, array, index, page.block());
  return page;
}

}  // namespace

BlockNumber look_up_block(const RecordStore& store, PageKind array, uint32_t index) {
  const BlockNumber block = probe(store, array, index).block;
  if (block != no_page) store.check_block(block);
  remember(store, array, index, block);
  return block;
}

pg::PinnedBuffer lock_array_page(const RecordStore& store, PageKind array, uint32_t index,
                                 pg::LockMode mode) {
  BlockNumber block = remembered_block(store, array, index);
  for (int attempt = 0; attempt < max_attempts; ++attempt) {
    if (block != no_page) {
      pg::PinnedBuffer page(store.relation(), block, mode);
      if (is_array_page(page.page(), array, index)) return page;
    }
    block = look_up_block(store, array, index);
    if (block == no_page) return {};
  }
  store.fail_corrupt("block " + std::to_string(block) + " is not what the page directory says");
}

pg::PinnedBuffer lock_or_add_array_page(const RecordStore& store, PageKind array, uint32_t index) {
  for (int attempt = 0; attempt < max_attempts; ++attempt) {
    if (auto page = lock_array_page(store, array, index, pg::LockMode::Exclusive)) return page;
    if (auto page = add_array_page(store, array, index)) return page;
  }
  store.fail_corrupt("the page directory contradicts itself");
}

void free_array_page(const RecordStore& store, pg::PinnedBuffer page) {
  const PageHead head = page_head(page.page());
  {
    const SlotChange change(store, head.kind, head.index);
    pg::PageLog log(store.relation());
    log.replace(page, blank_segment_page().data);
    change.unlink(log);
    log.commit();
  }
  remember(store, head.kind, head.index, no_page);
  const BlockNumber block = page.block();
  page.release();
  record_room(store, block, cells_per_page);
}

std::optional<uint32_t> next_array_index(const RecordStore& store, PageKind array, uint32_t index) {
  if (remembered_block(store, array, index) != no_page) return index;
  for (uint64_t next = index; next <= UINT32_MAX;) {
    const Probe found = probe(store, array, next);
    if (found.block != no_page) {
      store.check_block(found.block);
      remember(store, array, next, found.block);
      return next;
    }
    next = found.next;
  }
  return std::nullopt;
}

ArrayRoot read_array_root(const RecordStore& store, PageKind array) {
  if (!store.has_meta()) return {};
  return root_in(pg::PinnedBuffer(store.relation(), meta_block, pg::LockMode::Share), array);
}

}  // namespace tendril::storage
