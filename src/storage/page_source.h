// How a reader gets at pages: one at a time, under a share lock or from a private copy.
//
// Pinning and locking a buffer costs as much as reading dozens of records, and ids come in no
// useful order. So a page that a query keeps coming back to is copied. A copy made after the
// snapshot was taken holds all that the snapshot can see; only the backend's own changes and a new
// snapshot outdate it. The copies are bounded in number, and end with the query.
#pragma once

#include <memory>
#include <vector>

#include "storage/page_array.h"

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
  const char* read(BlockNumber block) {
    if (block == block_) return page_;
    buffer_.release();
    const Visit& visit = visits_[block % visit_slots];
    page_ = visit.block == block && visit.epoch == epoch_ && visit.copy != nullptr ? visit.copy
                                                                                   : fetch(block);
    block_ = block;
    return page_;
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
  // Drops the copies too.
  void forget() noexcept;

  // Starts to load a cache line of a page that will be read soon.
  void prefetch(BlockNumber block, size_t offset) const {
    const Visit& visit = visits_[block % visit_slots];
    if (visit.block != block) return;
    if (visit.epoch == epoch_ && visit.copy != nullptr) {
      __builtin_prefetch(visit.copy + offset);
    } else if (visit.buffer > 0) {
      __builtin_prefetch(BufferGetPage(visit.buffer) + offset);
    }
  }

 private:
  // One table for each kind of store serves all of the backend's readers. The buffer is a hint
  // that outlives them; the rest counts only for the reader whose epoch it bears.
  struct Visit {
    BlockNumber block;
    Buffer buffer;
    uint64_t epoch : 56;
    uint64_t count : 8;
    const char* copy;
  };
  static constexpr uint32_t visit_slots = 1U << 15;

  const char* fetch(BlockNumber block);
  const char* find(PageKind array, uint32_t index);
  Visit& pin(BlockNumber block);
  void lock();
  const char* copy_page();

  RecordStore store_;
  Snapshot snapshot_ = nullptr;
  bool may_copy_ = false;
  Visit* visits_ = nullptr;
  uint64_t epoch_ = 0;
  std::vector<std::unique_ptr<PGAlignedBlock>> copies_;
  size_t copies_refused_ = 0;

  BlockNumber block_ = InvalidBlockNumber;
  const char* page_ = nullptr;
  pg::PinnedBuffer buffer_;  // empty when `page_` is a copy
};

}  // namespace tendril::storage
