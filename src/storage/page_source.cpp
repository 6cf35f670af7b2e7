// Finding buffers again without the buffer table, and deciding which pages to copy.
#include <cstring>

#include "storage/page_source.h"

extern "C" {
#include <access/heapam.h>
}

namespace tendril::storage {
namespace {

// A copy costs about as much as this many visits, so waiting that long at most doubles the cost.
constexpr unsigned visits_before_copy = 6;
constexpr size_t max_copies = 1024;  // for each store of a query
// Kept from one query to the next, because touching fresh memory costs more than the copy.
constexpr size_t max_spare_copies = 1024;

std::array<std::unique_ptr<PGAlignedBlock>, max_spare_copies> spare_copies;
size_t spare_count = 0;
uint64_t last_epoch = 0;
unsigned pin_count = 0;

}  // namespace

void PageSource::open(const RecordStore& store, Snapshot snapshot, bool may_copy) {
  static std::array<std::array<Visit, visit_slots>, 2> visits;
  forget();
  store_ = store;
  snapshot_ = snapshot;
  may_copy_ = may_copy;
  visits_ = visits[static_cast<size_t>(store.kind())].data();
}

void PageSource::forget() noexcept {
  release();
  for (auto& copy : copies_) {
    if (spare_count < max_spare_copies) spare_copies[spare_count++] = std::move(copy);
  }
  copies_.clear();
  copies_refused_ = 0;
  epoch_ = ++last_epoch;
}

PageSource::Visit& PageSource::pin(BlockNumber block) {
  release();
  store_.check_block(block);
  Visit& visit = visits_[block % visit_slots];
  if (visit.block != block) visit = {block, InvalidBuffer, 0, 0, nullptr};
  if (visit.epoch != epoch_) visit = {block, visit.buffer, epoch_, 0, nullptr};

  Relation relation = store_.relation();
  // Only the ordinary way tells the replacement policy that the page is in use.
  const bool try_hint =
      visit.buffer > 0 && !RelationUsesLocalBuffers(relation) && ++pin_count % 7 != 0;
  buffer_ = pg::PinnedBuffer(pg::call([&] {
    if (!try_hint || !ReadRecentBuffer(relation->rd_node, MAIN_FORKNUM, block, visit.buffer)) {
      visit.buffer = ReadBuffer(relation, block);
    }
    return visit.buffer;
  }));
  return visit;
}

void PageSource::lock() {
  buffer_.lock(pg::LockMode::Share);
  if (OldSnapshotThresholdActive()) {
    pg::call([&] { TestForOldSnapshot(snapshot_, store_.relation(), buffer_.page()); });
  }
}

const char* PageSource::fetch(BlockNumber block) {
  // Once the copies are of little use any more, make room for those that would be.
  if (copies_refused_ > 16 * max_copies) forget();
  Visit& visit = pin(block);
  lock();
  if (visit.count < visits_before_copy) {
    ++visit.count;
  } else if (may_copy_ && copies_.size() < max_copies) {
    return visit.copy = copy_page();
  } else {
    ++copies_refused_;
  }
  return buffer_.page();
}

const char* PageSource::copy_page() {
  copies_.push_back(spare_count > 0 ? std::move(spare_copies[--spare_count])
                                    : std::make_unique_for_overwrite<PGAlignedBlock>());
  std::memcpy(copies_.back()->data, buffer_.page(), BLCKSZ);
  buffer_.release();
  return copies_.back()->data;
}

const char* PageSource::find(PageKind array, uint32_t index) {
  for (int attempt = 0; attempt < max_attempts; ++attempt) {
    release();
    const BlockNumber block = look_up_block(store_, array, index);
    if (block == no_page) return nullptr;
    if (is_array_page(read(block), array, index)) return page_;
    forget();
  }
  store_.fail_corrupt("a page is not what the page directory says");
}

Buffer PageSource::read_rows(BlockNumber block) {
  if (block != block_ || !buffer_) {
    pin(block);
  } else if (!TransactionIdIsValid(reinterpret_cast<const PageHeaderData*>(page_)->pd_prune_xid)) {
    return buffer_.get();
  }
  buffer_.unlock();
  pg::call([&] { heap_page_prune_opt(store_.relation(), buffer_.get()); });
  lock();
  block_ = block;
  page_ = buffer_.page();
  return buffer_.get();
}

}  // namespace tendril::storage
