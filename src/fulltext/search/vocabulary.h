// Reading what an index knows of a term, and finding the terms that are like one.
#pragma once

#include "fulltext/search/keys.h"

namespace tendril::fulltext {

// The rows that hold a term in one field.
struct Postings {
  // Those up to `end` share a key, and so a score.
  struct Run {
    size_t end;
    uint32_t length;
    uint32_t count;
  };
  Array<RowNumber> rows;
  Array<Run> runs;
};

Postings read_postings(KeyCursor& keys, uint8_t field, std::string_view term);

struct FieldSize {
  double rows = 0;  // that have any term in the field
  double terms = 0;
};

// Reads an entry for each of those rows.
FieldSize measure_field(KeyCursor& keys, uint8_t field);

// Hands over the rows of each key whose term fits the pattern.
void match_pattern(KeyCursor& keys, uint8_t field, std::string_view pattern,
                   const std::function<void(std::span<const RowNumber>)>& take);

struct SimilarTerm {
  std::string text;
  double likeness;  // 1 for the term itself
};

// The terms within so many insertions, deletions, replacements and swaps, the most alike first.
Array<SimilarTerm> similar_terms(KeyCursor& keys, uint8_t field, std::string_view term,
                                 size_t edits);

}  // namespace tendril::fulltext
