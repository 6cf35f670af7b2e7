// Sets of slots: a small one for what a search has seen, a dense one for passes over the index.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "value/memory.h"

#include "hnsw/layout.h"

namespace tendril::hnsw {

// Costs what it holds, however large the index.
class VisitedSlots {
 public:
  size_t size() const { return size_; }
  bool contains(SlotId id) const { return !cells_.empty() && cells_[find(id)] == id; }

  // False if it was there already.
  bool insert(SlotId id) {
    if (size_ * 2 >= cells_.size()) {
      grow();
    }
    SlotId& cell = cells_[find(id)];
    if (cell == id) {
      return false;
    }
    cell = id;
    ++size_;
    return true;
  }

 private:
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

  Array<SlotId> cells_;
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
