#include <array>

#include "value/prefetch.h"

#include "hnsw/recent_buffers.h"

extern "C" {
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

const char* RecentBuffer::prefetch() const {
  if (guess_ == InvalidBuffer) {
    return nullptr;
  }
  prefetch_line_to_write(GetBufferDescriptor(guess_ - 1));
  return BufferGetPage(guess_);
}

}  // namespace tendril::hnsw
