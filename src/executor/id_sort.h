// Sorting by id, so that one page of a store serves many look-ups in a row.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <numeric>

#include "value/interrupts.h"
#include "value/memory.h"

namespace tendril::executor {

// `id_of` gives an item's id, which is not negative. `spare` is overwritten.
template <class T, class F>
void sort_by_id(Array<T>& items, Array<T>& spare, F id_of) {
  constexpr size_t fewest_for_radix = 256;
  constexpr unsigned most_digit_bits = 11;
  const auto precedes = [&](const T& a, const T& b) { return id_of(a) < id_of(b); };
  if (items.size() < fewest_for_radix) return std::sort(items.begin(), items.end(), precedes);
  if (std::is_sorted(items.begin(), items.end(), precedes)) return;

  uint64_t varying = 0;
  for (const T& item : items) varying |= static_cast<uint64_t>(id_of(item) ^ id_of(items[0]));
  const auto bits = static_cast<unsigned>(std::bit_width(varying));
  const unsigned passes = (bits + most_digit_bits - 1) / most_digit_bits;
  const unsigned digit_bits = (bits + passes - 1) / passes;
  const size_t digits = size_t{1} << digit_bits;
  spare.resize(items.size());
  std::array<size_t, (1U << most_digit_bits) + 1> starts;  // NOLINT(*-member-init)
  for (unsigned shift = 0; shift < bits; shift += digit_bits) {
    check_interrupts();
    const auto digit = [&](const T& item) { return id_of(item) >> shift & (digits - 1); };
    std::fill_n(starts.begin(), digits + 1, 0);
    for (const T& item : items) ++starts[digit(item) + 1];
    std::partial_sum(starts.begin(), starts.begin() + digits, starts.begin());
    for (const T& item : items) spare[starts[digit(item)]++] = item;
    items.swap(spare);
  }
}

}  // namespace tendril::executor
