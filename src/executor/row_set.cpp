#include "executor/row_set.h"

#include "executor/frame.h"
#include "value/compare.h"
#include "value/faults.h"

namespace tendril::executor {
namespace {

bool is_same(const Value& a, const Value& b) { return is_copy(a, b) || equivalent(a, b); }

// Equivalent values get the same number, which for the commonest keys takes no work.
uint64_t number_of(const Value& value) {
  if (value.is(Type::Integer)) return value.as_integer();
  if (value.is(Type::Node)) return value.entity_id();
  if (value.is(Type::Float) && value.as_float() >= -0x1p63 && value.as_float() < 0x1p63) {
    const auto whole = static_cast<int64_t>(value.as_float());
    if (static_cast<double>(whole) == value.as_float()) return whole;
  }
  return hash_value(value);
}

}  // namespace

uint32_t RowSet::hash_of(const Value* row) const {
  uint64_t hash = 0;
  for (size_t i = 0; i < width_; ++i) {
    const __uint128_t product = __uint128_t{hash ^ number_of(row[i])} * 0x9E3779B97F4A7C15U;
    hash = static_cast<uint64_t>(product) ^ static_cast<uint64_t>(product >> 64);
  }
  return static_cast<uint32_t>(hash * 0xD6E8FEB86659FD93U >> 32);
}

size_t RowSet::locate(const Value* row, uint32_t hash) const {
  const size_t mask = buckets_.size() - 1;
  for (size_t at = hash & mask;; at = (at + 1) & mask) {
    const Bucket& bucket = buckets_[at];
    if (bucket.row == 0 || (bucket.hash == hash &&
                            std::equal(row, row + width_, this->row(bucket.row - 1), is_same))) {
      return at;
    }
  }
}

void RowSet::grow() {
  if (size_ >= UINT32_MAX / 2) {
    throw Error(faults::limit_exceeded, "query has more than two billion distinct rows");
  }
  Array<Bucket> old(buckets_.empty() ? 16 : buckets_.size() * (size_ < 1U << 14 ? 4 : 2));
  old.swap(buckets_);
  const size_t mask = buckets_.size() - 1;
  for (const Bucket& bucket : old) {
    if (bucket.row == 0) continue;
    size_t at = bucket.hash & mask;
    while (buckets_[at].row != 0) at = (at + 1) & mask;
    buckets_[at] = bucket;
  }
}

std::pair<uint32_t, bool> RowSet::insert(const Value* row) {
  if (2 * size_ >= buckets_.size()) grow();
  const uint32_t hash = hash_of(row);
  Bucket& bucket = buckets_[locate(row, hash)];
  if (bucket.row != 0) return {bucket.row - 1, false};
  for (size_t i = 0; i < width_; ++i) values_.push_back(row[i]);
  bucket = {hash, static_cast<uint32_t>(++size_)};
  return {bucket.row - 1, true};
}

std::optional<uint32_t> RowSet::find(const Value* row) const {
  if (size_ == 0) return std::nullopt;
  const Bucket& bucket = buckets_[locate(row, hash_of(row))];
  return bucket.row != 0 ? std::optional(bucket.row - 1) : std::nullopt;
}

void RowSet::clear() {
  values_.clear();
  buckets_.clear();
  size_ = 0;
}

}  // namespace tendril::executor
