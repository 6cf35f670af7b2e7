// All the rows of an Update, which its actions work through and add columns to.
#pragma once

#include <unordered_map>

#include "executor/frame.h"

namespace tendril::executor {

class Table {
 public:
  size_t size() const { return size_; }

  void clear() {
    for (auto& entry : columns_) entry.second.clear();
    size_ = 0;
  }

  // Appends the first rows of the frame.
  void append(Frame& frame, const Slots& slots, size_t count) {
    extend(frame, slots, count);
    size_ += count;
  }

  // The same for columns that are being added, and are still shorter than the table.
  void extend(Frame& frame, const Slots& slots, size_t count) {
    for (const Slot slot : slots) {
      const Value* values = frame.column(slot).data();
      Column& column = columns_[slot];
      column.insert(column.end(), values, values + count);
    }
  }

  // Copies rows to the front of the frame.
  void load(Frame& frame, const Slots& slots, size_t first, size_t count) {
    for (const Slot slot : slots) {
      std::copy_n(columns_[slot].data() + first, count, frame.reserve(slot, count));
    }
  }

  // For an action that does not give exactly one row for each: row i becomes the old row
  // origins[i], with the i-th of each column of `added`.
  void join(const Array<size_t>& origins, Rows& added) {
    bool is_unchanged = origins.size() == size_;
    for (size_t i = 0; i < origins.size() && is_unchanged; ++i) is_unchanged = origins[i] == i;
    for (auto entry = columns_.begin(); entry != columns_.end() && !is_unchanged; ++entry) {
      if (entry->second.empty()) continue;
      Column column;
      column.reserve(origins.size());
      for (const size_t origin : origins) column.push_back(entry->second[origin]);
      entry->second.swap(column);
    }
    for (size_t i = 0; i < added.slots().size(); ++i) columns_[added.slots()[i]].swap(added[i]);
    size_ = origins.size();
  }

 private:
  std::unordered_map<Slot, Column> columns_;
  size_t size_ = 0;
};

}  // namespace tendril::executor
