// The rows that match so far, each with the sum of its scores.
#pragma once

#include <bit>

#include "fulltext/search/keys.h"

namespace tendril::fulltext {

// A search spends most of its time adding to this, so it is an open-addressed table of small slots.
class Scores {
 public:
  struct Hit {
    RowNumber row;
    double score;
  };

  // In the order in which they were first added.
  const Array<Hit>& hits() const { return hits_; }
  Array<Hit> take_hits() && { return std::move(hits_); }

  // Null if the row does not match.
  const Hit* find(RowNumber row) const {
    if (slots_.empty()) return nullptr;
    const uint32_t number = slots_[slot_of(row)];
    return number != 0 ? &hits_[number - 1] : nullptr;
  }

  void add(RowNumber row, double score) {
    if (2 * hits_.size() >= slots_.size()) reserve(1);
    uint32_t& number = slots_[slot_of(row)];
    if (number != 0) {
      hits_[number - 1].score += score;
    } else {
      hits_.push_back({row, score});
      number = static_cast<uint32_t>(hits_.size());
    }
  }

  // Makes room for so many more rows.
  void reserve(size_t more) {
    const size_t size = std::bit_ceil(2 * (hits_.size() + more) + 2);
    if (size <= slots_.size()) return;
    slots_.assign(size, 0);
    hits_.reserve(size / 2);
    shift_ = std::countl_zero(size - 1);
    for (size_t i = 0; i < hits_.size(); ++i) {
      slots_[slot_of(hits_[i].row)] = static_cast<uint32_t>(i + 1);
    }
  }

 private:
  // The row's slot, or the empty one where it belongs.
  size_t slot_of(RowNumber row) const {
    size_t slot = row * 0x9E3779B97F4A7C15 >> shift_;
    while (slots_[slot] != 0 && hits_[slots_[slot] - 1].row != row) {
      slot = (slot + 1) & (slots_.size() - 1);
    }
    return slot;
  }

  Array<Hit> hits_;
  Array<uint32_t> slots_;  // a position in `hits_` plus one, or 0
  int shift_ = 0;
};

}  // namespace tendril::fulltext
