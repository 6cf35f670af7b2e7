// The graph of an index build, made in private memory by hnswlib on several threads.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "hnsw/math/code.h"

namespace tendril::hnsw {

inline constexpr int max_level = 7;

// The highest level on which a vector appears. One in sixteen goes on to each next level.
int top_level(const Code& code);

class MemoryGraph {
 public:
  struct Settings {
    size_t m;
    size_t ef_construction;
    size_t threads;  // the caller's included
  };

  // How many vectors fit in so many bytes.
  static size_t capacity(const Codec& codec, const Settings& settings, size_t bytes);

  MemoryGraph(const Codec& codec, const Settings& settings, size_t capacity);
  ~MemoryGraph();

  // Numbers the vectors on from those added before. Helper threads run only during this call, and
  // never while an interrupt is served.
  void add(std::span<const OwnedCode> codes);

  const Code& code(uint32_t vector) const;
  // At most 2 m on level 0, and m above.
  std::vector<uint32_t> links(uint32_t vector, int level) const;

 private:
  class Library;
  std::unique_ptr<Library> library_;
  std::vector<uint32_t> places_;  // hnswlib's number for each vector, which depends on timing
  size_t threads_;
};

}  // namespace tendril::hnsw
