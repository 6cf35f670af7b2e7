// Where rows are kept: a column of values for each slot.
//
// All operators of an execution share one frame. An operator leaves a batch in it for the next one,
// which may do as it likes with those columns. So whatever an operator needs beyond one call, it
// takes out of the frame into Rows of its own.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "planner/plan.h"

namespace tendril::executor {

using plan::no_slot;
using plan::Slot;
using plan::Slots;
using Column = ValueList;
using RowNumbers = Array<uint32_t>;

// Batches start small, so that a LIMIT or a point query does little, and grow to this size.
inline constexpr size_t first_batch_size = 16;
inline constexpr size_t batch_size = 1024;

// Whether one value is a copy of the other. Values that were made apart may be equal and not pass.
inline bool is_copy(const Value& a, const Value& b) {
  // NOLINTNEXTLINE(bugprone-suspicious-memory-comparison): a difference in padding is a false "no"
  return std::memcmp(static_cast<const void*>(&a), &b, sizeof(Value)) == 0;
}

class Frame {
 public:
  explicit Frame(size_t slots) : columns_(slots) {}

  Column& column(Slot slot) { return columns_[static_cast<size_t>(slot)]; }
  const Value& at(Slot slot, size_t row) { return column(slot)[row]; }

  // The column's first value, with room for `rows`.
  Value* reserve(Slot slot, size_t rows) {
    Column& values = column(slot);
    if (values.size() < rows) values.resize(rows);
    return values.data();
  }
  void set(Slot slot, size_t row, Value value) { reserve(slot, row + 1)[row] = std::move(value); }

  // Moves the chosen rows, which ascend, to the front.
  void keep(const Slots& slots, std::span<const uint32_t> rows) {
    if (rows.empty() || rows.back() + 1 == rows.size()) return;
    for (const Slot slot : slots) {
      Value* values = column(slot).data();
      for (size_t i = 0; i < rows.size(); ++i) values[i] = std::move(values[rows[i]]);
    }
  }

 private:
  std::vector<Column> columns_;
};

// Columns outside the frame. `slots` is sorted, and outlives them.
class Rows {
 public:
  explicit Rows(const Slots& slots) : slots_(slots), columns_(slots.size()) {}

  bool has(Slot slot) const { return std::binary_search(slots_.begin(), slots_.end(), slot); }
  const Slots& slots() const { return slots_; }
  Column& operator[](size_t position) { return columns_[position]; }
  Column& column(Slot slot) {
    return columns_[std::lower_bound(slots_.begin(), slots_.end(), slot) - slots_.begin()];
  }
  Column* find(Slot slot) { return has(slot) ? &column(slot) : nullptr; }

  // Exchanges the columns with the frame's.
  void swap(Frame& frame) {
    for (size_t i = 0; i < slots_.size(); ++i) columns_[i].swap(frame.column(slots_[i]));
  }
  void clear() {
    for (Column& values : columns_) values.clear();
  }
  // Appends the first rows of the frame.
  void append(Frame& frame, size_t count) {
    for (size_t i = 0; i < slots_.size(); ++i) {
      const Value* values = frame.column(slots_[i]).data();
      columns_[i].insert(columns_[i].end(), values, values + count);
    }
  }
  // Copies the chosen rows to the front of the frame.
  void gather(Frame& frame, const Slots& slots, std::span<const uint32_t> rows) {
    for (const Slot slot : slots) {
      const Value* from = column(slot).data();
      Value* to = frame.reserve(slot, rows.size());
      for (size_t i = 0; i < rows.size(); ++i) to[i] = from[rows[i]];
    }
  }
  void load(Frame& frame, const Slots& slots, uint32_t row) { gather(frame, slots, {&row, 1}); }

 private:
  const Slots& slots_;
  std::vector<Column> columns_;
};

}  // namespace tendril::executor
