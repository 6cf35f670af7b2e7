// Vectors as they arrive from SQL, and the checks on them.
#pragma once

#include <span>

#include "hnsw/layout.h"

extern "C" {
#include <utils/array.h>
#include <utils/relcache.h>
}

namespace tendril::hnsw {

// The numbers of a real[], detoasted if need be.
class VectorDatum {
 public:
  // Throws Error if the array is empty, has several dimensions or holds a null.
  explicit VectorDatum(Datum datum);
  ~VectorDatum();
  VectorDatum(const VectorDatum&) = delete;
  VectorDatum& operator=(const VectorDatum&) = delete;

  std::span<const float> numbers() const { return numbers_; }

 private:
  ArrayType* array_;
  bool copied_;
  std::span<const float> numbers_;
};

// Throws Error unless the vector can be stored in the index, or searched for in it.
void check_key(Relation index, const Meta& meta, std::span<const float> vector);

// Whether the key belongs under the anchor ZeroRows: it has no direction, and the metric needs one.
inline bool is_directionless(Metric metric, std::span<const float> vector) {
  return metric != Metric::L2 && is_zero(vector);
}

}  // namespace tendril::hnsw
