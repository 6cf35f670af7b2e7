// How a reader gets at pages: one at a time, under a share lock or from a private copy.
//
// Pinning and locking a buffer costs as much as reading dozens of records, and ids come in no
// useful order. So a page that a query keeps coming back to is copied. A copy made after the
// snapshot was taken holds all that the snapshot can see; only the backend's own changes and a new
// snapshot outdate it. The copies are bounded in number, and end with the query.
#pragma once

#include <memory>
#include <vector>

#include "value/prefetch.h"

#include "storage/page_array.h"

extern "C" {
#include <access/htup_details.h>
#include <storage/buf_internals.h>
}

namespace tendril::storage {

class PageSource {
 public:
  PageSource() = default;
  PageSource(const PageSource&) = delete;
  PageSource& operator=(const PageSource&) = delete;
  ~PageSource() { forget(); }

  void open(const RecordStore& store, Snapshot snapshot, bool may_copy);
  const RecordStore& store() const { return store_; }

  // Valid until the next call of any of these functions.
  [[gnu::always_inline]] const char* read(BlockNumber block) {
    return block == block_ ? page_ : turn_to(block);
  }
  // Null if the array has no such page.
  const char* read(PageKind array, uint32_t index) {
    const BlockNumber block = remembered_block(store_, array, index);
    if (block != no_page && is_array_page(read(block), array, index)) return page_;
    return find(array, index);
  }
  // The shared buffer of a page of rows, pruned if it is worth it, and share-locked.
  Buffer read_rows(BlockNumber block);

  void release() noexcept {
    buffer_.release();
    block_ = InvalidBlockNumber;
  }
  // Drops the copies too, and with them all else that was learnt under this generation.
  void forget() noexcept;
  uint64_t generation() const { return generation_; }

  // Start to load what reading part of a page, or a row, will need. A row needs the first call,
  // for its line pointer, some time before the second.
  void prefetch(BlockNumber block, size_t offset, bool is_segment = false) const {
    const Visit& visit = visits_[block % visit_slots];
    const char* const page = likely_place(visit, block);
    if (page == nullptr) return;
    if (!has_copy(visit, block)) prefetch_line_to_write(GetBufferDescriptor(visit.buffer - 1));
    prefetch_line(page);
    prefetch_line(page + offset);
    if (!is_segment) return;
    prefetch_line(page + 64);
    prefetch_line(page + offset + 64);
  }
  template <class T>
  void prefetch_item(PageKind array, uint64_t position) const {
    const BlockNumber block = remembered_block(store_, array, position / items_per_page<T>);
    prefetch(block, sizeof(PageHead) + position % items_per_page<T> * sizeof(T));
  }
  // For prefetching only. Null if there is no telling.
  const char* likely_place(BlockNumber block) const {
    return likely_place(visits_[block % visit_slots], block);
  }
  static void prefetch_row(const char* page, OffsetNumber offset) {
    if (offset - 1U >= MaxHeapTuplesPerPage) return;
    // Read with no lock, which at worst wastes the prefetch.
    const auto* const header = reinterpret_cast<const volatile PageHeaderData*>(page);
    const char* const row = page + header->pd_linp[offset - 1].lp_off;
    prefetch_line(row);
    prefetch_line(row + 64);
    prefetch_line(row + 128);
  }

 private:
  // One table for each kind of store serves all of the backend's readers. The buffer is a hint
  // that outlives them; the rest counts only for the reader whose epoch it bears.
  struct Visit {
    BlockNumber block;
    Buffer buffer;
    uint64_t epoch : 48;
    uint64_t count : 4;
    uint64_t copy : 12;  // plus one
  };
  static constexpr uint32_t visit_slots = 1U << 18;

  bool has_copy(const Visit& visit, BlockNumber block) const {
    return visit.block == block && visit.epoch == epoch_ && visit.copy != 0;
  }
  const char* copy_of(const Visit& visit) const { return copies_[visit.copy - 1]->data; }
  const char* likely_place(const Visit& visit, BlockNumber block) const {
    if (has_copy(visit, block)) return copy_of(visit);
    return visit.block == block && visit.buffer > 0 ? BufferGetPage(visit.buffer) : nullptr;
  }

  const char* turn_to(BlockNumber block);
  const char* fetch(BlockNumber block);
  const char* find(PageKind array, uint32_t index);
  Visit& pin(BlockNumber block, bool lock);
  void check_age() const;
  void copy_page();
  void drop_copies() noexcept;

  RecordStore store_;
  Snapshot snapshot_ = nullptr;
  bool may_copy_ = false;
  Visit* visits_ = nullptr;
  uint64_t generation_ = 0;
  uint64_t epoch_ = 0;
  std::vector<std::unique_ptr<PGAlignedBlock>> copies_;
  size_t copies_refused_ = 0;

  BlockNumber block_ = InvalidBlockNumber;
  const char* page_ = nullptr;
  pg::PinnedBuffer buffer_;  // empty when `page_` is a copy
};

}  // namespace tendril::storage
