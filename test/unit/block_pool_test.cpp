#include "value/block_pool.h"

#include <gtest/gtest.h>
#include <malloc.h>

#include <vector>

namespace tendril::memory {
namespace {

TEST(BlockPool, AReusedBlockIsLargeEnoughAndWastesLittle) {
  BlockPool pool;
  for (size_t bytes = 0; bytes < 2 * BlockPool::largest_block; bytes += 1 + bytes / 200) {
    void* const block = pool.take(bytes);
    ASSERT_GE(malloc_usable_size(block), bytes);
    ASSERT_LE(malloc_usable_size(block), bytes + bytes / 6 + 32);
    pool.give(block, bytes);
  }
  pool.clear();
}

TEST(BlockPool, HandsOutWhatWasFreed) {
  BlockPool pool;
  void* const block = pool.take(BlockPool::largest_block);
  pool.give(block, BlockPool::largest_block);
  EXPECT_EQ(pool.kept(), BlockPool::largest_block);
  void* const again = pool.take(BlockPool::largest_block - 1);
  EXPECT_EQ(pool.kept(), 0);
  pool.give(again, BlockPool::largest_block - 1);
  pool.clear();
}

TEST(BlockPool, KeepsABoundedAmount) {
  constexpr size_t bytes = 5000;
  BlockPool pool;
  std::vector<void*> blocks(3 * BlockPool::most_kept / bytes);
  for (void*& block : blocks) block = pool.take(bytes);
  for (void* const block : blocks) {
    pool.give(block, bytes);
    ASSERT_LE(pool.kept(), BlockPool::most_kept);
  }
  pool.clear();
}

}  // namespace
}  // namespace tendril::memory
