// A set of a table's rows, to which a search can be restricted.
#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>

#include "value/memory.h"

#include "pg/postgres.h"

extern "C" {
#include <storage/itemptr.h>
}

namespace tendril::hnsw {

// A word of bits for each sixteen rows of a page: in an array if the rows are dense, and else in a
// hash table. It costs what it holds, however large the table.
class RowBitmap {
 public:
  // Like those in an index, the rows are the roots of HOT chains.
  explicit RowBitmap(std::span<const ItemPointerData> rows) {
    for (const ItemPointerData& row : rows) {
      blocks_ = std::max(blocks_, block_of(row) + 1);
      words_a_block_ = std::max<size_t>(words_a_block_, row.ip_posid / word_bits + 1);
    }
    if (blocks_ * words_a_block_ <= most_words_a_row * rows.size()) {
      words_.resize(blocks_ * words_a_block_);
      for (const ItemPointerData& row : rows) {
        words_[place_of(row)] |= bit_of(row);
      }
      return;
    }
    cells_.resize(std::bit_ceil(2 * rows.size()));
    shift_ = std::countl_zero(cells_.size()) + 1;
    for (const ItemPointerData& row : rows) {
      cells_[find(row)] |= key_of(row) << word_bits | bit_of(row);
    }
  }

  bool contains(const ItemPointerData& row) const {
    if (!cells_.empty()) {
      return (cells_[find(row)] & bit_of(row)) != 0;
    }
    return block_of(row) < blocks_ && row.ip_posid < words_a_block_ * word_bits &&
           (words_[place_of(row)] & bit_of(row)) != 0;
  }

 private:
  static constexpr int word_bits = 16;
  static constexpr size_t most_words_a_row = 16;

  static uint64_t block_of(const ItemPointerData& row) {
    return ItemPointerGetBlockNumberNoCheck(&row);
  }
  size_t place_of(const ItemPointerData& row) const {
    return block_of(row) * words_a_block_ + row.ip_posid / word_bits;
  }
  static uint64_t key_of(const ItemPointerData& row) {
    return block_of(row) << 16 | row.ip_posid / word_bits;
  }
  static uint64_t bit_of(const ItemPointerData& row) {
    return uint64_t{1} << row.ip_posid % word_bits;
  }

  size_t find(const ItemPointerData& row) const {
    const uint64_t key = key_of(row);
    size_t i = std::rotr(key, 16) * 0x9e3779b97f4a7c15 >> shift_;
    while (cells_[i] != 0 && cells_[i] >> word_bits != key) {
      i = (i + 1) & (cells_.size() - 1);
    }
    return i;
  }

  Array<uint16_t> words_;
  uint64_t blocks_ = 0;
  size_t words_a_block_ = 0;
  Array<uint64_t> cells_;  // a key and its word, or zero
  int shift_ = 0;
};

}  // namespace tendril::hnsw
