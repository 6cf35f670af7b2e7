// A vector's code: the vector in one byte a number, on a grid of its own. The graph is built and
// walked on codes alone; they also bound the exact distance, which tells a search what to re-rank.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "hnsw/math/kernels.h"
#include "hnsw/math/metric.h"
#include "value/prefetch.h"

namespace tendril::hnsw {

// As stored. The bytes follow at once, and number i is about origin + step * byte i. Under Cosine
// they stand for the vector scaled to length one.
struct Code {
  float origin;
  float step;
  float error;  // the Euclidean distance from the vector to what the code stands for
  uint32_t sum;
  uint32_t sum_of_squares;
  uint32_t hash;  // of the exact vector

  const uint8_t* bytes() const { return reinterpret_cast<const uint8_t*>(this + 1); }
};
static_assert(sizeof(Code) == 24);

// A code in private memory.
class OwnedCode {
 public:
  explicit OwnedCode(size_t size) : words_(size / sizeof(uint32_t)) {}
  OwnedCode(const Code& code, size_t size);

  Code& operator*() { return *reinterpret_cast<Code*>(words_.data()); }
  const Code& operator*() const { return *reinterpret_cast<const Code*>(words_.data()); }

 private:
  std::vector<uint32_t> words_;
};

// Equal for vectors that are equal number by number.
uint32_t hash_vector(std::span<const float> vector);

// Makes and compares the codes of one index. Safe to share among threads.
class Codec {
 public:
  Codec(Metric metric, size_t dimensions);

  // The bytes that a code takes, its header included.
  static size_t code_size(size_t dimensions);
  size_t code_size() const { return sizeof(Code) + padded_; }

  // The vector is finite, and is not zero unless the metric is L2.
  OwnedCode encode(std::span<const float> vector) const;

  // Whether the code is a sound one for the vector. Processors may round encode() differently.
  bool stands_for(const Code& code, std::span<const float> vector) const;

  // Starts to fetch the code into the processor's cache, which takes longer than comparing it.
  void prefetch(const Code& code) const {
    constexpr size_t cache_line = 64;
    const size_t size = std::min(code_size() + cache_line - 1, 16 * cache_line);
    for (size_t offset = 0; offset < size; offset += cache_line) {
      prefetch_line(reinterpret_cast<const char*>(&code) + offset);
    }
  }

  // What the graph is built on. It is never an inner product, because the choice of links relies
  // on geometry, and it is zero only for equal hashes.
  double separation(const Code& a, const Code& b) const;

  // A number that the exact distance is all but certain to reach, and to pass by little.
  double lower_bound(const Code& query, const Code& stored) const;

 private:
  double scale_of(std::span<const float> vector) const;
  double product(const Code& a, const Code& b) const;
  double square(const Code& a) const;

  Metric metric_;
  double dimensions_;
  size_t padded_;
  decltype(Kernels::code_product) code_product_;
};

}  // namespace tendril::hnsw
