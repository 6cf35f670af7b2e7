#include "hnsw/math/metric.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <string>

#include "hnsw/math/kernels.h"
#include "value/faults.h"

namespace tendril::hnsw {

double distance(Metric metric, std::span<const float> a, std::span<const float> b) {
  const Kernels& kernels = best_kernels();
  const size_t size = a.size();
  if (metric == Metric::L2) {
    return std::sqrt(kernels.squared_distance(a.data(), b.data(), size));
  }
  const double product = kernels.product(a.data(), b.data(), size);
  if (metric == Metric::InnerProduct) {
    return 0.0 - product;  // never minus zero
  }
  const double squares =
      kernels.product(a.data(), a.data(), size) * kernels.product(b.data(), b.data(), size);
  if (squares == 0) {
    return std::numeric_limits<double>::quiet_NaN();
  }
  return 1 - std::clamp(product / std::sqrt(squares), -1.0, 1.0);
}

void check_finite(std::span<const float> vector) {
  // In double precision the squares of finite floats cannot add up to an infinity.
  if (std::isfinite(best_kernels().product(vector.data(), vector.data(), vector.size()))) {
    return;
  }
  const auto bad =
      std::find_if(vector.begin(), vector.end(), [](float x) { return !std::isfinite(x); });
  throw Error(faults::invalid_argument,
              std::isnan(*bad) ? "vector must not contain NaN" : "vector must not contain infinity")
      .with_detail("It is number " + std::to_string(bad - vector.begin() + 1) + " of " +
                   std::to_string(vector.size()) + ".");
}

bool is_zero(std::span<const float> vector) {
  return std::all_of(vector.begin(), vector.end(), [](float x) { return x == 0; });
}

}  // namespace tendril::hnsw
