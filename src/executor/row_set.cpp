#include "executor/row_set.h"

#include "value/compare.h"
#include "value/faults.h"

namespace tendril::executor {
namespace {

bool is_same(const Value& a, const Value& b) {
  if (a.is(Type::Integer) && b.is(Type::Integer)) return a.as_integer() == b.as_integer();
  if (a.is(Type::Node) && b.is(Type::Node)) return a.entity_id() == b.entity_id();
  return equivalent(a, b);
}

}  // namespace

uint32_t RowSet::hash_of(const Value* row) const {
  uint64_t hash = 0;
  for (size_t i = 0; i < width_; ++i) hash = hash * 0x9E3779B97F4A7C15U + hash_value(row[i]);
  return static_cast<uint32_t>(hash ^ (hash >> 32));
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
  Array<Bucket> old(buckets_.empty() ? 16 : 2 * buckets_.size());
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
  values_.insert(values_.end(), row, row + width_);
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
