// Owners of buffer pins and content locks. Failures arrive as pg::ServerError.
//
// They are meant for the stack: one must not outlive the resource owner it was made under.
#pragma once

#include <utility>

#include "pg/guard.h"

extern "C" {
#include <storage/bufmgr.h>
#include <utils/rel.h>
}

namespace tendril::pg {

enum class LockMode : uint8_t { Share = BUFFER_LOCK_SHARE, Exclusive = BUFFER_LOCK_EXCLUSIVE };

// A pin on a page of the main fork, and perhaps its content lock. Empty when default-constructed.
class PinnedBuffer {
 public:
  PinnedBuffer() = default;
  // Takes over a pin that the caller holds, and perhaps the content lock.
  explicit PinnedBuffer(Buffer pinned, bool locked = false) : buffer_(pinned), locked_(locked) {}
  PinnedBuffer(Relation relation, BlockNumber block, BufferAccessStrategy strategy = nullptr);
  PinnedBuffer(Relation relation, BlockNumber block, LockMode mode,
               BufferAccessStrategy strategy = nullptr);
  // Tries `guess` before the server's table of buffers, and sets it to the shared buffer found. The
  // server checks it, so any earlier value will do.
  static PinnedBuffer guessing(Relation relation, BlockNumber block, Buffer& guess,
                               bool share_lock);
  // Adds a page to the relation, and returns it zeroed and locked exclusively.
  static PinnedBuffer extend(Relation relation, ForkNumber fork = MAIN_FORKNUM);

  PinnedBuffer(PinnedBuffer&& other) noexcept
      : buffer_(std::exchange(other.buffer_, InvalidBuffer)),
        locked_(std::exchange(other.locked_, false)) {}
  // The new value is made before the old is let go. Call release() first to hold one lock only.
  PinnedBuffer& operator=(PinnedBuffer&& other) noexcept {
    if (this != &other) {
      release();
      buffer_ = std::exchange(other.buffer_, InvalidBuffer);
      locked_ = std::exchange(other.locked_, false);
    }
    return *this;
  }
  ~PinnedBuffer() { release(); }

  void lock(LockMode mode);
  bool try_lock_exclusive();
  // Exclusive, once nobody else has a pin.
  void lock_for_cleanup();
  void unlock() noexcept {
    if (std::exchange(locked_, false)) LockBuffer(buffer_, BUFFER_LOCK_UNLOCK);
  }
  void release() noexcept {
    unlock();
    if (buffer_ != InvalidBuffer) ReleaseBuffer(std::exchange(buffer_, InvalidBuffer));
  }

  explicit operator bool() const { return buffer_ != InvalidBuffer; }
  Buffer get() const { return buffer_; }
  Page page() const { return BufferGetPage(buffer_); }
  BlockNumber block() const { return BufferGetBlockNumber(buffer_); }

 private:
  Buffer buffer_ = InvalidBuffer;
  bool locked_ = false;
};

BlockNumber block_count(Relation relation);

}  // namespace tendril::pg
