// Reads and changes the pages of one index. No call leaves a page locked or pinned.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include "value/error.h"
#include "value/interrupts.h"

#include "hnsw/layout.h"
#include "pg/buffer.h"

namespace tendril::hnsw {

inline constexpr Fault corrupt_index{"InternalError", "IndexCorrupted", "XX002"};

using PageImage = PGAlignedBlock;

PageImage empty_page(PageKind kind);
PageImage meta_page(const Meta& meta);

// "(page,place)", for messages.
std::string to_string(SlotId id);

class IndexPages {
 public:
  // A build logs the whole file when it is done.
  enum class Logging : uint8_t { EachChange, Later };

  // Throws Error unless the index has a meta page of this version.
  explicit IndexPages(Relation index, Logging logging = Logging::EachChange);

  Relation relation() const { return index_; }
  // For the same file, after the index was closed and opened again.
  void reopen(Relation index) { index_ = index; }
  // These three are as of the latest refresh().
  const Meta& meta() const { return meta_; }
  const Layout& layout() const { return layout_; }
  const Codec& codec() const { return codec_; }
  void refresh();

  // Whether the id names a place in the file, which may have grown since the last look.
  bool exists(SlotId id);

  // Tells that the node's links will soon be read. The id need not exist.
  void expect_links(SlotId id) const;

  // Returns look(const Slot&), called under a share lock.
  template <class Look>
  auto read(SlotId id, Look look) {
    const pg::PinnedBuffer buffer = pin(id, true);
    const Slot slot = slot_in(buffer, id);
    return look(slot);
  }
  // Calls look(SlotId, const Slot&) for each node, while the next ones' codes are being fetched.
  // Neighbours in the list that share a page share its lock too.
  template <class Look>
  void read_nodes(std::span<const SlotId> ids, Look look) {
    constexpr size_t ahead = 3;
    Places places;
    for (; !ids.empty(); ids = ids.subspan(std::min(ids.size(), places.size()))) {
      const std::span<const SlotId> some = ids.first(std::min(ids.size(), places.size()));
      expect_nodes(some, places);
      pg::PinnedBuffer buffer;
      for (size_t i = 0; i < some.size() + ahead; ++i) {
        if (i < some.size() && places[i] != nullptr) {
          codec_.prefetch(
              *reinterpret_cast<const Code*>(places[i] + code_offset(layout_.max_links())));
        }
        if (i < ahead) {
          continue;
        }
        const SlotId id = some[i - ahead];
        if (!buffer || page_of(id) != page_of(some[i - ahead - 1]) || !layout_.contains(id)) {
          buffer.release();
          buffer = pin(id, true);
        }
        const Slot slot = slot_in(buffer, id);
        look(id, slot);
      }
    }
  }

  // Calls look(SlotId, const Slot&) for each slot of the page, under a share lock.
  template <class Look>
  void read_page(SlotPage page, Look look, BufferAccessStrategy strategy = nullptr) {
    check_interrupts();
    look_at_slots({index_, layout_.block(page), pg::LockMode::Share, strategy}, page, look);
  }
  // The same for a run of pages, while the heads of the next ones' slots are being fetched.
  template <class Look>
  void read_pages(SlotPage first, SlotPage end, Look look) {
    constexpr SlotPage ahead = 3;
    for (SlotPage page = first; page < end; ++page) {
      check_interrupts();
      expect_page(page + ahead);
      look_at_slots(pin(slot_id(page, 0), true), page, look);
    }
  }

  // Calls edit(Slot&) on a copy, under an exclusive lock. If that returns true, the copy replaces
  // the slot in one WAL record. Returns what `edit` did.
  template <class Edit>
  bool update(SlotId id, Edit edit) {
    pg::PinnedBuffer buffer = pin(id, false);
    buffer.lock(pg::LockMode::Exclusive);
    Slot draft = copy_slot(buffer, id);
    if (!edit(draft)) {
      return false;
    }
    store(buffer, layout_.offset(id), draft.bytes());
    return true;
  }

  // Likewise, with edit(Meta&).
  template <class Edit>
  void update_meta(Edit edit) {
    const pg::PinnedBuffer buffer(index_, meta_block, pg::LockMode::Exclusive);
    Meta draft = meta_in(buffer);
    edit(draft);
    store(buffer, payload_offset, std::as_bytes(std::span(&draft, 1)));
    adopt(draft);
  }

  // Takes the first free slot of the page, as update() would, for fill(SlotId, Slot&), which finds
  // it zeroed. Returns None if there is none.
  template <class Fill>
  SlotId fill_free_slot(SlotPage page, Fill fill) {
    const pg::PinnedBuffer buffer(index_, layout_.block(page), pg::LockMode::Exclusive);
    check_page(buffer, PageKind::Slots);
    for (size_t place = 0; place < layout_.end_place(page); ++place) {
      const SlotId id = slot_id(page, place);
      if (slot_in(buffer, id)->kind == SlotKind::Free) {
        draft_.assign(layout_.slot_size(page), std::byte{0});
        Slot draft = layout_.slot(id, draft_.data());
        fill(id, draft);
        store(buffer, layout_.offset(id), draft.bytes());
        return id;
      }
    }
    return SlotId::None;
  }

  // A node's exact vector. What is returned lasts until the next call.
  std::span<const float> read_vector(SlotId id);
  // Only while the slot is free and its page is locked: that is, from `fill` above.
  void write_vector(SlotId id, std::span<const float> vector);

  // Makes the block an empty page, extending the file if it ends just before.
  void make_page(BlockNumber block, PageKind kind, bool extend);

  // These throw Error with the fault corrupt_index.
  void check_page(const pg::PinnedBuffer& buffer, PageKind kind) const;
  [[noreturn]] void fail_corrupt(const std::string& what) const;

 private:
  // Where some slots probably are, or null.
  using Places = std::array<const char*, 32>;

  template <class Look>
  void look_at_slots(const pg::PinnedBuffer& buffer, SlotPage page, Look& look) {
    check_page(buffer, page == 0 ? PageKind::Meta : PageKind::Slots);
    for (size_t place = Layout::first_place(page); place < layout_.end_place(page); ++place) {
      const SlotId id = slot_id(page, place);
      const Slot slot = slot_in(buffer, id);
      look(id, slot);
    }
  }

  pg::PinnedBuffer pin(SlotId id, bool share_lock);
  void expect_nodes(std::span<const SlotId> ids, Places& places) const;
  void expect_page(SlotPage page) const;
  Slot slot_in(const pg::PinnedBuffer& buffer, SlotId id) const {
    return layout_.slot(id, reinterpret_cast<std::byte*>(buffer.page()) + layout_.offset(id));
  }
  Slot copy_slot(const pg::PinnedBuffer& buffer, SlotId id);
  Meta meta_in(const pg::PinnedBuffer& buffer) const;
  Meta read_meta() const;
  void adopt(const Meta& meta);
  void store(const pg::PinnedBuffer& buffer, size_t offset, std::span<const std::byte> bytes);

  Relation index_;
  Logging logging_;
  Meta meta_;
  Layout layout_;
  Codec codec_;
  std::vector<std::byte> draft_;
  std::vector<float> vector_;
};

// Orders inserts against the few things that must not overlap one. Inserts share it. It is taken
// exclusively to choose the dimensions or a first entry, and by VACUUM to wait for the inserts
// under way. Searches never take it.
class InsertGate {
 public:
  enum class Mode : uint8_t { Shared, Exclusive };

  InsertGate(Relation index, Mode mode);
  ~InsertGate();
  InsertGate(const InsertGate&) = delete;
  InsertGate& operator=(const InsertGate&) = delete;

 private:
  Relation index_;
  int lock_mode_;
};

}  // namespace tendril::hnsw
