#include <string>

#include "value/faults.h"

#include "hnsw/key.h"
#include "pg/guard.h"

extern "C" {
#include <utils/rel.h>
}

namespace tendril::hnsw {

VectorDatum::VectorDatum(Datum datum)
    : array_(reinterpret_cast<ArrayType*>(DatumGetPointer(datum))),
      copied_(VARATT_IS_EXTENDED(array_)) {
  if (copied_) {
    array_ = pg::call([datum] { return DatumGetArrayTypeP(datum); });
  }
  if (ARR_NDIM(array_) == 0) {
    throw Error(faults::invalid_argument, "vector must not be empty");
  }
  if (ARR_NDIM(array_) > 1) {
    throw Error(faults::invalid_argument, "vector must be a one-dimensional array");
  }
  if (ARR_HASNULL(array_) && pg::call([this] { return array_contains_nulls(array_); })) {
    throw Error(faults::invalid_argument, "vector must not contain nulls");
  }
  numbers_ = {reinterpret_cast<const float*>(ARR_DATA_PTR(array_)),
              static_cast<size_t>(ARR_DIMS(array_)[0])};
}

VectorDatum::~VectorDatum() {
  if (copied_) {
    pfree(array_);
  }
}

void check_key(Relation index, const Meta& meta, std::span<const float> vector) {
  if (meta.dimensions != 0 && vector.size() != meta.dimensions) {
    throw Error(faults::invalid_argument, "index " + in_quotes(RelationGetRelationName(index)) +
                                              " expects vectors of " +
                                              std::to_string(meta.dimensions) +
                                              " dimensions, not " + std::to_string(vector.size()));
  }
  if (vector.size() > max_dimensions) {
    throw Error(faults::limit_exceeded, "vector of " + std::to_string(vector.size()) +
                                            " dimensions exceeds the maximum of " +
                                            std::to_string(max_dimensions) + " for an index");
  }
  check_finite(vector);
}

}  // namespace tendril::hnsw
