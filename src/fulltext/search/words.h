// Finding the words in a text.
#pragma once

#include <cstdint>
#include <functional>
#include <string_view>

namespace tendril::fulltext {

enum class Splitting : uint8_t {
  Words,          // by Unicode's rules: "don't", "3.14" and "example.org" are one word each
  WordsUnjoined,  // the same, but an apostrophe ends a word
  Bigrams,        // the same, but Chinese, Japanese and Korean give each pair of neighbours
  Letters,        // runs of letters
  Whitespace,
  None,
};

void split(std::string_view text, Splitting splitting,
           const std::function<void(std::string_view word)>& take);

}  // namespace tendril::fulltext
