// Finding a phrase in a text. The index holds no positions, so it only tells where to look.
#pragma once

#include "fulltext/search/query.h"

namespace tendril::fulltext {

struct PhraseCount {
  double matches;  // one that needs n moves counts 1 / (1 + n)
  size_t length;   // of the text, in terms
};

PhraseCount count_phrase(const Clause& phrase, const Value& property, const Analyzer& analyzer);

}  // namespace tendril::fulltext
