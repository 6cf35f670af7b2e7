// The choice between the two ways to find the nearest among some of an index's entities.
#pragma once

#include <algorithm>
#include <cstddef>

namespace tendril {

// Whether reading each candidate's vector costs less than a search guided by their bitmap, which at
// worst passes over the whole index.
inline bool are_few_candidates(size_t candidates, size_t indexed, size_t dimensions) {
  const size_t slots_per_row = std::min<size_t>(20 + dimensions / 4, 200);
  return candidates * slots_per_row <= indexed;
}

}  // namespace tendril
