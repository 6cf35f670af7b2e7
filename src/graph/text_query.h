// What a search of a full-text index asks for.
#pragma once

#include <cstdint>
#include <functional>
#include <string_view>

namespace tendril {

struct TextQuery {
  // Both know the same operators. Prose takes for punctuation what a sentence may well hold: a
  // question mark, or a colon after a word that names no property.
  enum class Dialect : uint8_t { Lucene, Prose };

  std::string_view text;
  Dialect dialect = Dialect::Lucene;
  std::string_view key;       // where to look for words that name no property; empty for all
  std::string_view analyzer;  // empty for the index's own
  // The answer has so many entities if they exist, and also those that tie with the last of them.
  size_t limit = SIZE_MAX;
  std::function<bool(int64_t id)> accepts;  // optional; it may read the graph
};

}  // namespace tendril
