// What an operator has done, for EXPLAIN ANALYZE.
#pragma once

#include <array>
#include <cstdint>

namespace tendril::executor {

struct Counters {
  uint64_t rows = 0;
  uint64_t loops = 0;
  double first_row_seconds = 0;  // summed over the loops, children included, and only if timed
  double seconds = 0;
  std::array<uint64_t, 3> events{};  // named by plan::Description
};

}  // namespace tendril::executor
