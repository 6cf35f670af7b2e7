// The three measures of nearness, computed exactly. Knows nothing of PostgreSQL.
#pragma once

#include <cstdint>
#include <span>

namespace tendril::hnsw {

// Stored in the meta page: never renumber.
enum class Metric : uint8_t {
  L2 = 1,            // tendril.l2_ops, <->: the Euclidean distance, not squared
  Cosine = 2,        // tendril.cosine_ops, <=>: 1 - cos, from 0 to 2; NaN for a zero vector
  InnerProduct = 3,  // tendril.ip_ops, <#>: the inner product, negated
};

// The longest vector that an index takes: its code and its links must share a page.
inline constexpr int max_dimensions = 7000;

// What the metric's operator returns. The vectors have one length. Sums are kept in double
// precision, so no finite input overflows or vanishes.
double distance(Metric metric, std::span<const float> a, std::span<const float> b);

// Throws Error unless every number is finite.
void check_finite(std::span<const float> vector);

bool is_zero(std::span<const float> vector);

}  // namespace tendril::hnsw
