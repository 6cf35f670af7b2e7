// An order for a batch of look-ups in which those on one page come together.
#pragma once

#include <array>
#include <cstdint>
#include <numeric>

namespace tendril::storage {

// Ids are looked up so many at a time, first all their records or heads and then the rest, so that
// ids which are near each other share the pages of each step.
inline constexpr size_t lookup_batch = 1024;
using LookupOrder = std::array<uint16_t, lookup_batch>;

// Sets the first `count` of `order` to a permutation. `page_of` gives the page of each position.
// One pass of a radix sort is enough: pages that share a bucket merely stay interleaved.
template <class F>
void order_by_page(size_t count, F page_of, LookupOrder& order) {
  constexpr size_t fewest_to_sort = 48;
  size_t descents = 0;
  for (size_t i = 1; i < count && count >= fewest_to_sort; ++i) {
    descents += page_of(i) < page_of(i - 1) ? 1 : 0;
  }
  if (descents <= count / 256) return std::iota(order.begin(), order.begin() + count, 0);

  std::array<uint16_t, lookup_batch + 1> starts{};
  for (size_t i = 0; i < count; ++i) ++starts[page_of(i) % lookup_batch + 1];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  for (size_t i = 0; i < count; ++i) order[starts[page_of(i) % lookup_batch]++] = i;
}

// Calls `visit` for each position, a page at a time, and `prefetch` a little earlier for the first
// of each page. Within a page, the processor overlaps the loads by itself.
template <class P, class F, class V>
void visit_by_page(size_t count, P page_of, F prefetch, V visit) {
  constexpr size_t ahead = 10;
  LookupOrder order;  // NOLINT(cppcoreguidelines-pro-type-member-init)
  order_by_page(count, page_of, order);
  for (size_t i = 0; i < count + ahead; ++i) {
    if (i > 0 && i < count && page_of(order[i]) != page_of(order[i - 1])) prefetch(order[i]);
    if (i >= ahead) visit(order[i - ahead]);
  }
}

}  // namespace tendril::storage
