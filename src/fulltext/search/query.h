// A full-text query, parsed and analyzed.
#pragma once

#include <span>
#include <string>

#include "fulltext/search/analyzer.h"
#include "graph/text_query.h"

namespace tendril::fulltext {

// In a pattern, these stand for any characters and for any one. UTF-8 never holds them.
inline constexpr char any_characters = '\xFF';
inline constexpr char one_character = '\xFE';

struct Clause {
  enum class Kind : uint8_t {
    Term,     // terms[0]
    Stem,     // terms[0], in the English fields
    Phrase,   // `terms`, no more than `distance` moves from their positions
    Pattern,  // any of `terms`, which may hold wildcards; every match scores 1
    Fuzzy,    // what is no more than `distance` edits from terms[0]
    Group,    // all required clauses, or without those any optional one, and no excluded one
  };
  enum class Need : uint8_t { Required, Optional, Excluded };
  struct Term {
    std::string text;
    size_t position = 0;
  };

  Kind kind = Kind::Group;
  uint64_t fields = 0;  // a bit for each in which to look; the scores add up
  Array<Term> terms;
  size_t distance = 0;
  Array<Clause> clauses;
  Need need = Need::Optional;
  double boost = 1;
};

// Reads the syntax of Lucene's classic parser. No text is malformed: an operator that lacks its
// operand, and a quote or a parenthesis that lacks its partner, count as punctuation.
Clause parse_query(const TextQuery& query, std::span<const std::string> fields,
                   const Analyzer& analyzer);

}  // namespace tendril::fulltext
