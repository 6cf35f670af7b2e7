// The kernels of every instruction set, the codes' bounds, and the graph that hnswlib builds.
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <map>
#include <random>
#include <string>
#include <vector>

#include "hnsw/math/code.h"
#include "hnsw/math/memory_graph.h"
#include "value/error.h"

namespace tendril::hnsw {
namespace {

using Vector = std::vector<float>;

Vector gaussian(std::mt19937& random, size_t size, float scale = 1, float mean = 0) {
  std::normal_distribution<float> normal;
  Vector vector(size);
  std::generate(vector.begin(), vector.end(), [&] { return mean + scale * normal(random); });
  return vector;
}

TEST(VectorKernels, SumFloatsOfEveryLength) {
  std::mt19937 random(1);
  for (size_t size = 1; size <= 70; ++size) {
    const Vector a = gaussian(random, size);
    const Vector b = gaussian(random, size);
    long double product = 0;
    long double squares = 0;
    for (size_t i = 0; i < size; ++i) {
      const long double x = a[i];
      product += x * b[i];
      squares += (x - b[i]) * (x - b[i]);
    }
    for (const Kernels& kernels : available_kernels()) {
      EXPECT_NEAR(kernels.product(a.data(), b.data(), size), product, 1e-12) << kernels.name;
      EXPECT_NEAR(kernels.squared_distance(a.data(), b.data(), size), squares, 1e-12)
          << kernels.name;
    }
  }
}

TEST(VectorKernels, MultiplyCodesExactly) {
  std::mt19937 random(2);
  for (size_t size = code_alignment; size <= 20 * code_alignment; size += code_alignment) {
    std::vector<uint8_t> a(size);
    std::vector<uint8_t> b(size);
    int32_t expected = 0;
    for (size_t i = 0; i < size; ++i) {
      a[i] = static_cast<uint8_t>(random());
      b[i] = static_cast<uint8_t>(random());
      expected += a[i] * (b[i] - 128);
    }
    for (const Kernels& kernels : available_kernels()) {
      EXPECT_EQ(kernels.code_product(a.data(), b.data(), size), expected) << kernels.name;
    }
  }
}

TEST(VectorKernels, DoNotSaturateOnTheLongestCodes) {
  const size_t size = Codec::code_size(max_dimensions) - sizeof(Code);
  const std::vector<uint8_t> highest(size, 255);
  const std::vector<uint8_t> lowest(size, 0);
  const auto count = static_cast<int32_t>(size);
  for (const Kernels& kernels : available_kernels()) {
    EXPECT_EQ(kernels.code_product(highest.data(), highest.data(), size), count * 255 * 127);
    EXPECT_EQ(kernels.code_product(highest.data(), lowest.data(), size), count * 255 * -128);
  }
}

TEST(VectorMetric, RejectsWhatIsNotFinite) {
  EXPECT_NO_THROW(check_finite(Vector(100, std::numeric_limits<float>::max())));
  EXPECT_THROW(check_finite(Vector{1, std::numeric_limits<float>::quiet_NaN()}), Error);
  EXPECT_THROW(check_finite(Vector{-std::numeric_limits<float>::infinity(), 1}), Error);
}

TEST(VectorCode, BoundsTheDistanceOnAwkwardData) {
  std::mt19937 random(3);
  const auto changed = [&](size_t size, const std::function<float(float)>& change) {
    Vector vector = gaussian(random, size);
    std::transform(vector.begin(), vector.end(), vector.begin(), change);
    return vector;
  };
  const std::map<std::string, std::function<Vector(size_t)>> kinds{
      {"plain", [&](size_t n) { return gaussian(random, n); }},
      {"tiny", [&](size_t n) { return gaussian(random, n, 1e-42F, 1e-41F); }},
      {"huge", [&](size_t n) { return changed(n, [](float x) { return std::sin(x) * 3e38F; }); }},
      {"far from the origin", [&](size_t n) { return gaussian(random, n, 1, 1e6); }},
      {"constant", [&](size_t n) { return Vector(n, gaussian(random, 1)[0]); }},
      {"sparse", [&](size_t n) { return changed(n, [](float x) { return x * x > 3 ? x : 0; }); }},
      {"one large number", [&](size_t n) {
         Vector vector = changed(n, [](float x) { return std::abs(x); });
         vector[0] += 1000;
         return vector;
       }}};
  for (const auto& [kind, make] : kinds) {
    for (const Metric metric : {Metric::L2, Metric::Cosine, Metric::InnerProduct}) {
      for (const size_t size : {1, 3, 50, 384}) {
        const Codec codec(metric, size);
        for (int round = 0; round < 40; ++round) {
          const Vector a = make(size);
          const Vector b = round == 0 ? a : make(size);
          if (is_zero(a) || is_zero(b)) {
            continue;
          }
          ASSERT_TRUE(codec.stands_for(*codec.encode(a), a)) << kind;
          ASSERT_LE(codec.lower_bound(*codec.encode(a), *codec.encode(b)), distance(metric, a, b))
              << kind << ", metric " << static_cast<int>(metric) << ", size " << size;
        }
      }
    }
  }
}

TEST(VectorCode, BoundsOrdinaryDistancesTightly) {
  std::mt19937 random(4);
  for (const Metric metric : {Metric::L2, Metric::Cosine}) {
    const Codec codec(metric, 384);
    const Vector a = gaussian(random, 384);
    const Vector b = gaussian(random, 384);
    EXPECT_GT(codec.lower_bound(*codec.encode(a), *codec.encode(b)), 0.99 * distance(metric, a, b));
  }
}

TEST(VectorCode, SeparatesAllButEqualVectors) {
  const Codec codec(Metric::Cosine, 3);
  const OwnedCode code = codec.encode(Vector{0, 1, 2});
  EXPECT_EQ(codec.separation(*code, *codec.encode(Vector{-0.0F, 1, 2})), 0);
  EXPECT_GT(codec.separation(*code, *codec.encode(Vector{0, 2, 4})), 0);
  EXPECT_FALSE(codec.stands_for(*code, Vector{0, 2, 4}));
}

TEST(MemoryGraph, LinksEachVectorToItsNearestOnSeveralThreads) {
  constexpr uint32_t count = 600;
  std::mt19937 random(5);
  const Codec codec(Metric::L2, 8);
  std::vector<OwnedCode> codes;
  for (uint32_t i = 0; i < count; ++i) {
    codes.push_back(codec.encode(gaussian(random, 8)));
  }
  MemoryGraph graph(codec, {.m = 16, .ef_construction = 100, .threads = 3}, count);
  graph.add(std::span(codes).first(100));
  graph.add(std::span(codes).subspan(100));

  uint32_t linked_to_nearest = 0;
  for (uint32_t v = 0; v < count; ++v) {
    ASSERT_EQ(graph.code(v).hash, (*codes[v]).hash);
    std::map<double, uint32_t> others;
    for (uint32_t other = 0; other < count; ++other) {
      others[codec.separation(*codes[v], *codes[other])] = other;
    }
    const std::vector<uint32_t> links = graph.links(v, 0);
    linked_to_nearest += std::count(links.begin(), links.end(), std::next(others.begin())->second);
    for (int level = 1; level <= top_level(*codes[v]); ++level) {
      for (const uint32_t link : graph.links(v, level)) {
        EXPECT_GE(top_level(*codes[link]), level);
      }
    }
  }
  EXPECT_GT(linked_to_nearest, count * 9 / 10);
}

}  // namespace
}  // namespace tendril::hnsw
