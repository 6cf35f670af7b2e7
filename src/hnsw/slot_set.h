// Sets of slots: a small one for what a search has seen, a dense one for passes over the index.
#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "value/memory.h"

#include "hnsw/layout.h"

namespace tendril::hnsw {

// Costs what it holds, however large the index.
class VisitedSlots {
 public:
  VisitedSlots() = default;
  // For many, which go into a bitmap if the index is small.
  explicit VisitedSlots(const Layout& layout)
      : place_bits_(std::bit_width(layout.most_places() - 1)) {
    const size_t bits = size_t{layout.slot_pages()} << place_bits_;
    if (bits <= most_bits) {
      bitmap_.resize(bits / 64 + 1);
    }
  }

  size_t size() const { return size_; }
  bool contains(SlotId id) const {
    if (const size_t bit = bit_of(id); bit / 64 < bitmap_.size()) {
      return (bitmap_[bit / 64] >> bit % 64 & 1) != 0;
    }
    return !cells_.empty() && cells_[find(id)] == id;
  }

  // False if it was there already.
  bool insert(SlotId id) {
    const size_t bit = bit_of(id);
    if (bit / 64 >= bitmap_.size()) {
      return insert_in_table(id);
    }
    const uint64_t is_new = ~bitmap_[bit / 64] >> bit % 64 & 1;
    bitmap_[bit / 64] |= uint64_t{1} << bit % 64;
    size_ += is_new;
    return is_new != 0;
  }

 private:
  static constexpr size_t most_bits = size_t{1} << 19;

  size_t bit_of(SlotId id) const { return (size_t{page_of(id)} << place_bits_) + place_of(id); }

  bool insert_in_table(SlotId id) {
    if (table_size_ * 2 >= cells_.size()) {
      grow();
    }
    SlotId& cell = cells_[find(id)];
    if (cell == id) {
      return false;
    }
    cell = id;
    ++table_size_;
    ++size_;
    return true;
  }

  size_t find(SlotId id) const {
    const size_t mask = cells_.size() - 1;
    size_t i = (static_cast<uint64_t>(id) * 0x9e3779b97f4a7c15 >> 32) & mask;
    while (cells_[i] != id && cells_[i] != SlotId::None) {
      i = (i + 1) & mask;
    }
    return i;
  }

  void grow() {
    Array<SlotId> old(cells_.empty() ? 512 : cells_.size() * 4);
    old.swap(cells_);
    for (const SlotId id : old) {
      if (id != SlotId::None) {
        cells_[find(id)] = id;
      }
    }
  }

  size_t place_bits_ = 0;
  Array<uint64_t> bitmap_;
  Array<SlotId> cells_;  // a hash table of those past the bitmap
  size_t table_size_ = 0;
  size_t size_ = 0;
};

// Costs sixteen bytes for each slot page.
class SlotBitmap {
 public:
  bool empty() const { return bits_.empty(); }
  bool contains(SlotId id) const {
    const auto i = static_cast<size_t>(id);
    return i < bits_.size() && bits_[i];
  }

  // False if it was there already.
  bool insert(SlotId id) {
    if (contains(id)) {
      return false;
    }
    const auto i = static_cast<size_t>(id);
    bits_.resize(std::max(bits_.size(), i + 1));
    bits_[i] = true;
    return true;
  }

 private:
  std::vector<bool> bits_;
};

}  // namespace tendril::hnsw
