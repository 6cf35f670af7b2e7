// Freed blocks of memory, kept for the next query. malloc() would give them back to the system, and
// touching them afresh costs a short query more than its own work. Not for helper threads.
#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdlib>

#include "value/prefetch.h"

namespace tendril::memory {

class BlockPool {
 public:
  static constexpr size_t largest_block = size_t{1} << 20;
  static constexpr size_t most_kept = size_t{8} << 20;

  // Null if the system has no more.
  void* take(size_t bytes) {
    if (bytes > largest_block) return std::malloc(bytes);
    const SizeClass size = size_class(bytes);
    FreeBlock* const block = lists_[size.number];
    if (block == nullptr) return std::malloc(size.bytes);
    lists_[size.number] = block->next;
    prefetch_line_to_write(block->next);
    kept_ -= size.bytes;
    return block;
  }

  void give(void* block, size_t bytes) noexcept {
    if (bytes > largest_block) return std::free(block);
    const SizeClass size = size_class(bytes);
    // Emptying it, rather than refusing the block, lets it follow a change in what is asked for.
    if (kept_ + size.bytes > most_kept) clear();
    static_cast<FreeBlock*>(block)->next = lists_[size.number];
    lists_[size.number] = static_cast<FreeBlock*>(block);
    kept_ += size.bytes;
  }

  size_t kept() const { return kept_; }

  void clear() noexcept {
    for (FreeBlock*& list : lists_) {
      while (FreeBlock* const block = list) {
        list = block->next;
        std::free(block);
      }
    }
    kept_ = 0;
  }

 private:
  struct FreeBlock {
    FreeBlock* next;
  };
  struct SizeClass {
    size_t number;
    size_t bytes;
  };

  // Steps of 8 bytes up to 128, and then eight steps to each doubling.
  static constexpr SizeClass size_class(size_t bytes) {
    const size_t last = bytes == 0 ? 0 : bytes - 1;
    const size_t shift = std::bit_width(last | 127) - 4;
    const size_t steps = last >> shift;
    return {(shift - 3) * 8 + steps, (steps + 1) << shift};
  }

  static constexpr size_t class_count = 8 * (std::bit_width(largest_block) - 6);
  std::array<FreeBlock*, class_count> lists_{};
  size_t kept_ = 0;
};

}  // namespace tendril::memory
