// vector.similarity.*: the inner loop of an exact vector search. As in the vector index, the
// numbers are 32-bit floats, so a list scores the same whether or not it is packed.
#include <algorithm>
#include <array>
#include <cmath>

#include "functions/families.h"
#include "value/faults.h"

#if defined(__x86_64__) && defined(__GLIBC__)
#define FOR_EACH_PROCESSOR __attribute__((target_clones("avx2", "default")))
#else
#define FOR_EACH_PROCESSOR
#endif

namespace tendril::functions {
namespace {

// Sums that are independent of each other let the compiler use vector instructions. They are
// 64-bit, so no finite input overflows or vanishes.
constexpr size_t lane_count = 8;
using Lanes = std::array<double, lane_count>;

double total(const Lanes& lanes) {
  double sum = 0;
  for (const double lane : lanes) sum += lane;
  return sum;
}

template <class Step>
[[gnu::always_inline]] inline void for_each_pair(std::span<const float> a, std::span<const float> b,
                                                 Step step) {
  size_t i = 0;
  for (; i + lane_count <= a.size(); i += lane_count) {
#pragma GCC unroll 8
    for (size_t lane = 0; lane < lane_count; ++lane) step(lane, a[i + lane], b[i + lane]);
  }
  for (; i < a.size(); ++i) step(0, a[i], b[i]);
}

FOR_EACH_PROCESSOR double squared_distance(std::span<const float> a, std::span<const float> b) {
  Lanes squares{};
  for_each_pair(a, b, [&](size_t lane, double x, double y) { squares[lane] += (x - y) * (x - y); });
  return total(squares);
}

FOR_EACH_PROCESSOR double cosine_of(std::span<const float> a, std::span<const float> b) {
  Lanes products{};
  Lanes a_squares{};
  Lanes b_squares{};
  for_each_pair(a, b, [&](size_t lane, double x, double y) {
    products[lane] += x * y;
    a_squares[lane] += x * x;
    b_squares[lane] += y * y;
  });
  return total(products) / std::sqrt(total(a_squares) * total(b_squares));
}

Value pack(ListView view) {
  return Value::vector(view.size(), [&](std::span<float> numbers) {
    float* next = numbers.data();
    for (const Value& item : view.items()) {
      if (!item.is_number()) [[unlikely]] {
        throw Error(faults::invalid_argument,
                    "a vector holds only numbers, not " + std::string(type_name(item.type())));
      }
      *next++ = static_cast<float>(item.as_number());
    }
  });
}

std::span<const float> numbers_of(const Value& list, CallContext::PackedList& last) {
  const ListView view = list.as_list();
  if (view.is_packed()) return view.packed();
  // Values never change, and `last` keeps the address from being used again.
  if (last.plain.is_null() || last.plain.as_list().items().data() != view.items().data()) {
    last = {list, pack(view)};
  }
  return last.packed.as_list().packed();
}

// Numbers that are not finite, and the cosine of a zero vector, show in the result.
double measure(Arguments arguments, CallContext& context,
               double (*kernel)(std::span<const float>, std::span<const float>),
               const char* demand) {
  const std::span<const float> first = numbers_of(arguments[0], context.packed_lists[0]);
  const std::span<const float> second = numbers_of(arguments[1], context.packed_lists[1]);
  if (first.size() != second.size()) {
    throw Error(faults::invalid_argument, "different vector dimensions " +
                                              std::to_string(first.size()) + " and " +
                                              std::to_string(second.size()));
  }
  if (first.empty())
    throw Error(faults::invalid_argument, "a vector must have at least 1 dimension");
  const double result = kernel(first, second);
  if (!std::isfinite(result)) throw Error(faults::invalid_argument, demand);
  return result;
}

// Digits past a 32-bit float's would only be noise.
Value score(double similarity) { return Value::floating(static_cast<float>(similarity)); }

Value cosine(Arguments arguments, CallContext& context) {
  const double cos = measure(arguments, context, cosine_of,
                             "cosine similarity needs finite vectors that are not zero");
  return score((1 + std::clamp(cos, -1.0, 1.0)) / 2);
}

Value euclidean(Arguments arguments, CallContext& context) {
  return score(1 / (1 + measure(arguments, context, squared_distance,
                                "Euclidean similarity needs finite vectors")));
}

}  // namespace

Family similarity_functions() {
  using enum Type;
  return {
      {"vector.similarity.cosine", {List, List}, 2, Float, cosine},
      {"vector.similarity.euclidean", {List, List}, 2, Float, euclidean},
  };
}

}  // namespace tendril::functions
