// A set of rows of values, numbered in the order of their arrival. Rows are the same if their
// values are equivalent, as for DISTINCT.
#pragma once

#include <optional>
#include <span>

#include "value/value.h"

namespace tendril::executor {

class RowSet {
 public:
  explicit RowSet(size_t width) : width_(width) {}

  // Returns the row's number, and whether it is new.
  std::pair<uint32_t, bool> insert(const Value* row);
  std::optional<uint32_t> find(const Value* row) const;

  size_t size() const { return size_; }
  const Value* row(size_t number) const { return values_.data() + number * width_; }
  void clear();

 private:
  struct Bucket {
    uint32_t hash = 0;
    uint32_t row = 0;  // plus one, or zero if unused
  };

  uint32_t hash_of(const Value* row) const;
  size_t locate(const Value* row, uint32_t hash) const;
  void grow();

  size_t width_;
  size_t size_ = 0;
  ValueList values_;
  Array<Bucket> buckets_;
};

}  // namespace tendril::executor
