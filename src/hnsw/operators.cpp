// The functions behind <->, <=> and <#>.
#include <cmath>
#include <string>

#include "value/faults.h"

#include "hnsw/key.h"
#include "pg/guard.h"

namespace tendril::hnsw {
namespace {

Datum distance_between_arguments(Metric metric, FunctionCallInfo fcinfo) {
  const VectorDatum left(PG_GETARG_DATUM(0));
  const VectorDatum right(PG_GETARG_DATUM(1));
  const auto a = left.numbers();
  const auto b = right.numbers();
  if (a.size() != b.size()) {
    throw Error(faults::invalid_argument,
                "vectors have different dimensions: " + std::to_string(a.size()) + " and " +
                    std::to_string(b.size()));
  }
  const double result = distance(metric, a, b);
  if (!std::isfinite(result)) {
    check_finite(a);
    check_finite(b);
  }
  PG_RETURN_FLOAT8(result);
}

}  // namespace
}  // namespace tendril::hnsw

using tendril::hnsw::distance_between_arguments;
using tendril::hnsw::Metric;

TENDRIL_FUNCTION(tendril_l2_distance) { return distance_between_arguments(Metric::L2, fcinfo); }

TENDRIL_FUNCTION(tendril_cosine_distance) {
  return distance_between_arguments(Metric::Cosine, fcinfo);
}

TENDRIL_FUNCTION(tendril_negative_inner_product) {
  return distance_between_arguments(Metric::InnerProduct, fcinfo);
}
