// Finding buffers again without the buffer table, and deciding which pages to copy.
#include <cstring>

#include "pg/versions.h"
#include "storage/page_source.h"

extern "C" {
#include <access/heapam.h>
}

namespace tendril::storage {
namespace {

// A copy costs about as much as this many visits, so waiting that long at most doubles the cost.
constexpr unsigned visits_before_copy = 12;
constexpr size_t max_copies = 1024;  // for each store of a query
// Kept from one query to the next, because touching fresh memory costs more than the copy.
constexpr size_t max_spare_copies = 1024;

std::array<std::unique_ptr<PGAlignedBlock>, max_spare_copies> spare_copies;
size_t spare_count = 0;
uint64_t last_epoch = 0;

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
  drop_copies();
  generation_ = epoch_;
}

void PageSource::drop_copies() noexcept {
  release();
  for (auto& copy : copies_) {
    if (spare_count < max_spare_copies) spare_copies[spare_count++] = std::move(copy);
  }
  copies_.clear();
  copies_refused_ = 0;
  epoch_ = ++last_epoch;
}

PageSource::Visit& PageSource::pin(BlockNumber block, bool lock) {
  release();
  store_.check_block(block);
  Visit& visit = visits_[block % visit_slots];
  if (visit.block != block) visit = {block, InvalidBuffer, 0, 0, 0};
  if (visit.epoch != epoch_) visit = {block, visit.buffer, epoch_, 0, 0};
  buffer_ = pg::PinnedBuffer::guessing(store_.relation(), block, visit.buffer, lock);
  return visit;
}

void PageSource::check_age() const {
  if (pg::limits_snapshot_age()) {
    pg::call([&] { pg::check_snapshot_age(snapshot_, store_.relation(), buffer_.page()); });
  }
}

const char* PageSource::turn_to(BlockNumber block) {
  buffer_.release();
  const Visit& visit = visits_[block % visit_slots];
  page_ = has_copy(visit, block) ? copy_of(visit) : fetch(block);
  block_ = block;
  return page_;
}

const char* PageSource::fetch(BlockNumber block) {
  // Once the copies are of little use any more, make room for those that would be.
  if (copies_refused_ > 64 * max_copies) drop_copies();
  Visit& visit = pin(block, true);
  check_age();
  if (visit.count < visits_before_copy) {
    ++visit.count;
  } else if (may_copy_ && copies_.size() < max_copies) {
    copy_page();
    visit.copy = copies_.size();
    return copy_of(visit);
  } else {
    ++copies_refused_;
  }
  return buffer_.page();
}

void PageSource::copy_page() {
  copies_.push_back(spare_count > 0 ? std::move(spare_copies[--spare_count])
                                    : std::make_unique_for_overwrite<PGAlignedBlock>());
  std::memcpy(copies_.back()->data, buffer_.page(), BLCKSZ);
  buffer_.release();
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
    pin(block, false);
  } else if (!TransactionIdIsValid(reinterpret_cast<const PageHeaderData*>(page_)->pd_prune_xid)) {
    return buffer_.get();
  }
  buffer_.unlock();
  pg::call([&] { heap_page_prune_opt(store_.relation(), buffer_.get()); });
  buffer_.lock(pg::LockMode::Share);
  check_age();
  block_ = block;
  page_ = buffer_.page();
  return buffer_.get();
}

}  // namespace tendril::storage
