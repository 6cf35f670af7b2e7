// The portable kernels, written so that a compiler can vectorize them, and the choice among sets.
#include "hnsw/math/kernels.h"

namespace tendril::hnsw {
namespace {

int32_t code_product(const uint8_t* a, const uint8_t* b, size_t size) {
  int32_t sum = 0;
  for (size_t block = 0; block < size; block += code_alignment) {
    for (size_t i = 0; i < code_alignment; ++i) {
      sum += a[block + i] * static_cast<int16_t>(b[block + i] - 128);
    }
  }
  return sum;
}

// Four running sums, because a compiler may not reorder one.
template <class Term>
double sum_terms(const float* a, const float* b, size_t size, Term term) {
  double sums[4] = {};
  size_t i = 0;
  for (; i + 4 <= size; i += 4) {
    for (size_t lane = 0; lane < 4; ++lane) {
      sums[lane] += term(a[i + lane], b[i + lane]);
    }
  }
  for (; i < size; ++i) {
    sums[0] += term(a[i], b[i]);
  }
  return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

double product(const float* a, const float* b, size_t size) {
  return sum_terms(a, b, size, [](double x, double y) { return x * y; });
}

double squared_distance(const float* a, const float* b, size_t size) {
  return sum_terms(a, b, size, [](double x, double y) { return (x - y) * (x - y); });
}

}  // namespace

std::vector<Kernels> available_kernels() {
  std::vector<Kernels> sets{{"portable", code_product, product, squared_distance}};
  add_x86_kernels(sets);
  return sets;
}

const Kernels& best_kernels() {
  static const Kernels best = available_kernels().back();
  return best;
}

}  // namespace tendril::hnsw
