// A set of ids that costs a bit for each where they are dense, as they mostly are.
#pragma once

#include <bitset>
#include <cstdint>
#include <unordered_map>

#include "value/memory.h"

namespace tendril::access {

class IdSet {
 public:
  bool contains(int64_t id) const {
    const auto found = blocks_.find(block_of(id));
    return found != blocks_.end() && found->second[bit_of(id)];
  }

  // False if it was there already.
  bool insert(int64_t id) {
    auto bit = blocks_[block_of(id)][bit_of(id)];
    const bool is_new = !bit;
    bit = true;
    return is_new;
  }

 private:
  static constexpr size_t block_size = 512;
  using Block = std::bitset<block_size>;

  static uint64_t block_of(int64_t id) { return static_cast<uint64_t>(id) / block_size; }
  static size_t bit_of(int64_t id) { return static_cast<uint64_t>(id) % block_size; }

  std::unordered_map<uint64_t, Block, std::hash<uint64_t>, std::equal_to<>,
                     Accounted<std::pair<const uint64_t, Block>>>
      blocks_;
};

}  // namespace tendril::access
