// What the ways to find the nearest among some of an index's entities cost, in nanoseconds.
#pragma once

#include <algorithm>
#include <cstddef>

namespace tendril {

class VectorCosts {
 public:
  VectorCosts(size_t candidates, size_t indexed, size_t dimensions)
      : candidates_(static_cast<double>(candidates)),
        indexed_(static_cast<double>(indexed)),
        dimensions_(static_cast<double>(dimensions)) {}

  // Reading each candidate's vector, which past some length is in the TOAST table.
  double exact_scan() const {
    constexpr double longest_in_row = 480;
    return candidates_ * (300 + 2.5 * dimensions_ + (dimensions_ > longest_in_row ? 3000 : 0));
  }
  // Passing over the whole index, and comparing the candidates' codes.
  double sweep() const { return indexed_ * (25 + dimensions_ / 14) + candidates_ * visit() / 2; }
  // Going straight to the candidates' codes, once a sweep has told where they are.
  double look_up() const { return candidates_ * (150 + dimensions_ / 4); }
  // Reaching one node by a link.
  double visit() const { return 250 + dimensions_ / 2; }

  // Yielding one more entity from an unrestricted search.
  double probe() const { return 10 * visit() + 2 * dimensions_; }

  // If the candidates are spread evenly.
  double guided_search() const {
    constexpr double any_search = 100'000;
    constexpr double unfiltered_visits = 300;
    const double walk = unfiltered_visits * visit() * indexed_ / std::max(candidates_, 1.0);
    return any_search + std::min({sweep(), look_up(), walk});
  }
  bool favour_exact_scan() const { return exact_scan() <= 1.25 * guided_search(); }

 private:
  double candidates_;
  double indexed_;
  double dimensions_;
};

}  // namespace tendril
