// Remembers which shared buffer last held a block. A search pins hundreds of scattered pages, and
// the server's table of buffers would cost it a few cache misses for each.
#pragma once

#include "pg/buffer.h"

namespace tendril::hnsw {

// A mere guess, which the server checks, so nothing ever has to invalidate it.
class RecentBuffer {
 public:
  // Pages that are used together should have neighbouring numbers. Others may share the guess.
  static RecentBuffer& of(Relation relation, uint32_t number);

  pg::PinnedBuffer pin(Relation relation, BlockNumber block, bool share_lock) {
    return pg::PinnedBuffer::guessing(relation, block, guess_, share_lock);
  }

  // Starts to fetch what pin() is likely to touch into the processor's cache. Returns where the
  // page probably is, for prefetching only, or null.
  const char* prefetch() const;

 private:
  Buffer guess_ = InvalidBuffer;
};

}  // namespace tendril::hnsw
