#include <array>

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

// A guessed pin does not count as a use of the buffer. Some pins go the long way, so that a page
// in demand is not evicted.
constexpr unsigned counted_every = 17;
unsigned pins = 0;

Buffer& guess_for(Relation relation, BlockNumber block) {
  return guesses[(RelationGetRelid(relation) * 0x9e3779b1U + block) % guesses.size()];
}

}  // namespace

pg::PinnedBuffer pin_recent(Relation relation, BlockNumber block) {
  if (RelationUsesLocalBuffers(relation)) {
    return {relation, block};
  }
  Buffer& guess = guess_for(relation, block);
  if (guess != InvalidBuffer && ++pins % counted_every != 0 && pg::call([&] {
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

void prefetch_recent(Relation relation, BlockNumber block) {
  if (const Buffer guess = guess_for(relation, block); guess != InvalidBuffer) {
    __builtin_prefetch(GetBufferDescriptor(guess - 1), 1);
  }
}

}  // namespace tendril::hnsw
