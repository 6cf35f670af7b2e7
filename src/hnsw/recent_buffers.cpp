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

// Mere guesses, which the server checks, so nothing ever has to invalidate them.
std::array<Buffer, size_t{1} << 18> guesses;

Buffer& guess_for(Relation relation, BlockNumber block) {
  return guesses[(RelationGetRelid(relation) * 0x9e3779b1U + block) % guesses.size()];
}

}  // namespace

pg::PinnedBuffer pin_recent(Relation relation, BlockNumber block) {
  if (RelationUsesLocalBuffers(relation)) {
    return {relation, block};
  }
  Buffer& guess = guess_for(relation, block);
  if (guess != InvalidBuffer && pg::is_in_demand(guess) && pg::call([&] {
        return ReadRecentBuffer(pg::file_of(relation), MAIN_FORKNUM, block, guess);
      })) {
    pg::PinnedBuffer buffer(guess);
    if (relation->pgstat_info != nullptr) {
      pgstat_count_buffer_read(relation);
      pgstat_count_buffer_hit(relation);
    }
    return buffer;
  }
  pg::PinnedBuffer buffer(relation, block);
  guess = buffer.get();
  return buffer;
}

const char* prefetch_recent(Relation relation, BlockNumber block) {
  const Buffer guess = guess_for(relation, block);
  if (guess == InvalidBuffer) {
    return nullptr;
  }
  prefetch_line_to_write(GetBufferDescriptor(guess - 1));
  return BufferGetPage(guess);
}

}  // namespace tendril::hnsw
