#include "value/spelling.h"

#include <algorithm>
#include <numeric>
#include <vector>

#include "value/interrupts.h"

namespace tendril {
namespace {

char lower(char c) { return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c; }

// Insertions, deletions, replacements and swaps of neighbours each count one.
size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<size_t> older(b.size() + 1);
  std::vector<size_t> previous(b.size() + 1);
  std::vector<size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (size_t i = 1; i <= a.size(); ++i) {
    older.swap(previous);
    previous.swap(row);
    row[0] = i;
    for (size_t j = 1; j <= b.size(); ++j) {
      const size_t replaced = previous[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1);
      row[j] = std::min({previous[j] + 1, row[j - 1] + 1, replaced});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        row[j] = std::min(row[j], older[j - 2] + 1);
      }
    }
  }
  return row.back();
}

}  // namespace

bool equals_ignoring_case(std::string_view a, std::string_view b) {
  return std::equal(a.begin(), a.end(), b.begin(), b.end(),
                    [](char x, char y) { return lower(x) == lower(y); });
}

std::string ascii_lowercase(std::string_view text) {
  std::string result(text);
  std::transform(result.begin(), result.end(), result.begin(), lower);
  return result;
}

std::optional<std::string> nearest_name(std::string_view misspelt,
                                        std::span<const std::string_view> candidates) {
  constexpr size_t longest = 128;  // the distance takes quadratic time
  if (misspelt.size() > longest) return std::nullopt;
  const std::string wanted = ascii_lowercase(misspelt);
  size_t too_far = std::min<size_t>((wanted.size() + 1) / 3, 3) + 1;
  std::optional<std::string> nearest;
  for (const std::string_view candidate : candidates) {
    check_interrupts();
    if (candidate.size() >= wanted.size() + too_far) continue;
    if (const size_t edits = edit_distance(wanted, ascii_lowercase(candidate)); edits < too_far) {
      too_far = edits;
      nearest = candidate;
    }
  }
  return nearest;
}

}  // namespace tendril
