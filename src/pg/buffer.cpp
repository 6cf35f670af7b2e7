// Pinning, locking and adding pages.
#include "pg/buffer.h"

#include "pg/versions.h"

extern "C" {
#include <pgstat.h>
#include <storage/buf_internals.h>
#include <storage/lmgr.h>
}

namespace tendril::pg {
namespace {

// ReadRecentBuffer() does not tell the replacement policy that a page is in use, so it is only for
// a buffer of which that is known already.
bool is_in_demand(Buffer shared) {
  return BUF_STATE_GET_USAGECOUNT(pg_atomic_read_u32(&GetBufferDescriptor(shared - 1)->state)) > 2;
}

}  // namespace

PinnedBuffer::PinnedBuffer(Relation relation, BlockNumber block, BufferAccessStrategy strategy)
    : buffer_(call([&] {
        // The buffer manager would take this number as a request to extend the relation.
        if (block == P_NEW) {
          ereport(
              ERROR, errcode(ERRCODE_DATA_CORRUPTED),
              errmsg("invalid block number in relation \"%s\"", RelationGetRelationName(relation)));
        }
        return ReadBufferExtended(relation, MAIN_FORKNUM, block, RBM_NORMAL, strategy);
      })) {}

PinnedBuffer::PinnedBuffer(Relation relation, BlockNumber block, LockMode mode,
                           BufferAccessStrategy strategy)
    : PinnedBuffer(relation, block, strategy) {
  lock(mode);
}

PinnedBuffer PinnedBuffer::guessing(Relation relation, BlockNumber block, Buffer& guess,
                                    bool share_lock) {
  const bool shared = !RelationUsesLocalBuffers(relation);
  const bool try_guess = shared && guess != InvalidBuffer && is_in_demand(guess);
  Buffer buffer = guess;
  call([&] {
    if (!try_guess || !ReadRecentBuffer(file_of(relation), MAIN_FORKNUM, block, buffer)) {
      buffer = ReadBuffer(relation, block);
    } else if (relation->pgstat_info != nullptr) {
      pgstat_count_buffer_read(relation);
      pgstat_count_buffer_hit(relation);
    }
    if (share_lock) LockBuffer(buffer, BUFFER_LOCK_SHARE);
  });
  if (shared) guess = buffer;
  return PinnedBuffer(buffer, share_lock);
}

PinnedBuffer PinnedBuffer::extend(Relation relation, ForkNumber fork) {
  PinnedBuffer added(call([&] {
    const bool shared = !RELATION_IS_LOCAL(relation);
    if (shared) LockRelationForExtension(relation, ExclusiveLock);
    const Buffer buffer = ReadBufferExtended(relation, fork, P_NEW, RBM_ZERO_AND_LOCK, nullptr);
    if (shared) UnlockRelationForExtension(relation, ExclusiveLock);
    return buffer;
  }));
  added.locked_ = true;
  return added;
}

void PinnedBuffer::lock(LockMode mode) {
  call([&] { LockBuffer(buffer_, static_cast<int>(mode)); });
  locked_ = true;
}

bool PinnedBuffer::try_lock_exclusive() {
  locked_ = call([&] { return ConditionalLockBuffer(buffer_); });
  return locked_;
}

void PinnedBuffer::lock_for_cleanup() {
  call([&] { LockBufferForCleanup(buffer_); });
  locked_ = true;
}

BlockNumber block_count(Relation relation) {
  return call([&] { return RelationGetNumberOfBlocks(relation); });
}

}  // namespace tendril::pg
