#include <array>

#include "value/prefetch.h"

#include "hnsw/recent_buffers.h"
#include "pg/versions.h"

extern "C" {
#include <pgstat.h>
#include <storage/buf_internals.h>
}

namespace tendril::hnsw {
namespace {

constinit std::array<RecentBuffer, size_t{1} << 19> recent_buffers;

}  // namespace

RecentBuffer& RecentBuffer::of(Relation relation, uint32_t number) {
  return recent_buffers[(RelationGetRelid(relation) * 0x9e3779b1U + number) %
                        recent_buffers.size()];
}

pg::PinnedBuffer RecentBuffer::pin(Relation relation, BlockNumber block, bool share_lock) {
  const bool shared = !RelationUsesLocalBuffers(relation);
  const bool try_guess = shared && guess_ != InvalidBuffer && pg::is_in_demand(guess_);
  Buffer buffer = guess_;
  pg::call([&] {
    if (!try_guess || !ReadRecentBuffer(pg::file_of(relation), MAIN_FORKNUM, block, buffer)) {
      buffer = ReadBuffer(relation, block);
    } else if (relation->pgstat_info != nullptr) {
      pgstat_count_buffer_read(relation);
      pgstat_count_buffer_hit(relation);
    }
    if (share_lock) {
      LockBuffer(buffer, BUFFER_LOCK_SHARE);
    }
  });
  if (shared) {
    guess_ = buffer;
  }
  return pg::PinnedBuffer(buffer, share_lock);
}

const char* RecentBuffer::prefetch() const {
  if (guess_ == InvalidBuffer) {
    return nullptr;
  }
  prefetch_line_to_write(GetBufferDescriptor(guess_ - 1));
  return BufferGetPage(guess_);
}

}  // namespace tendril::hnsw
