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

// A hash table with a word of bits for each sixteen rows of a page. It costs what it holds, however
// large the table.
class RowBitmap {
 public:
  // Like those in an index, the rows are the roots of HOT chains.
  explicit RowBitmap(std::span<const ItemPointerData> rows)
      : cells_(std::bit_ceil(std::max<size_t>(2 * rows.size(), 2))),
        shift_(std::countl_zero(cells_.size()) + 1),
        size_(rows.size()) {
    for (const ItemPointerData& row : rows) {
      cells_[find(row)] |= key_of(row) << word_bits | bit_of(row);
    }
  }

  size_t size() const { return size_; }
  bool contains(const ItemPointerData& row) const { return (cells_[find(row)] & bit_of(row)) != 0; }

 private:
  static constexpr int word_bits = 16;

  static uint64_t key_of(const ItemPointerData& row) {
    return uint64_t{ItemPointerGetBlockNumberNoCheck(&row)} << 16 | row.ip_posid / word_bits;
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

  Array<uint64_t> cells_;  // a key and its word, or zero
  int shift_;
  size_t size_;
};

}  // namespace tendril::hnsw
