#include "value/memory.h"

#include <cstdint>
#include <cstdlib>
#include <new>

#include "value/block_pool.h"
#include "value/faults.h"

namespace tendril::memory {
namespace {
size_t bytes_in_use = 0;
size_t bytes_allowed = SIZE_MAX / 2;

// The pool would hide a use after free from AddressSanitizer. Clang announces that otherwise.
#if defined(__SANITIZE_ADDRESS__)
constexpr bool pooled = false;
#elif defined(__has_feature)
constexpr bool pooled = !__has_feature(address_sanitizer);
#else
constexpr bool pooled = true;
#endif
constinit BlockPool pool;
}  // namespace

void charge(size_t bytes) {
  if (bytes > bytes_allowed || bytes_in_use > bytes_allowed - bytes) [[unlikely]] {
    throw Error(faults::out_of_memory,
                "query needs more than " + std::to_string(bytes_allowed / 1024) + " kB of memory")
        .with_hint("Raise \"tendril.query_memory\", or let the query hold fewer rows at once.");
  }
  bytes_in_use += bytes;
}

void refund(size_t bytes) noexcept { bytes_in_use -= bytes; }

void* allocate(size_t bytes) {
  charge(bytes);
  void* block = pooled ? pool.take(bytes) : std::malloc(bytes);
  if (block == nullptr) {
    refund(bytes);
    throw std::bad_alloc();
  }
  return block;
}

void release(void* block, size_t bytes) noexcept {
  refund(bytes);
  if (pooled) return pool.give(block, bytes);
  std::free(block);
}

void set_limit(size_t bytes) { bytes_allowed = bytes; }
size_t limit() { return bytes_allowed; }
size_t in_use() { return bytes_in_use; }

}  // namespace tendril::memory
