#include "fulltext/search/phrase.h"

#include <algorithm>
#include <map>

#include "value/interrupts.h"

namespace tendril::fulltext {
namespace {

// One word of the phrase, on its way through the places where the text has it.
struct PhraseWord {
  const Array<size_t>* places = nullptr;
  size_t offset = 0;               // in the phrase
  size_t at = 0;                   // in `places`
  PhraseWord* repeated = nullptr;  // the next word of the phrase that is the same

  // Where the phrase would begin if this word were in its place.
  ptrdiff_t start() const { return static_cast<ptrdiff_t>((*places)[at] - offset); }

  // Pushes its repetitions ahead, as no place serves two words. False once one has no place left.
  bool advance() {
    if (++at >= places->size()) return false;
    for (const PhraseWord* word = this; word->repeated != nullptr; word = word->repeated) {
      word->repeated->at = std::max(word->repeated->at, word->at + 1);
      if (word->repeated->at >= places->size()) return false;
    }
    return true;
  }
};

// Always advances the word that lags most, which visits every tightest match.
double count_matches(Array<PhraseWord>& words, size_t slop) {
  const auto is_earlier = [](const PhraseWord& a, const PhraseWord& b) {
    return a.start() < b.start();
  };
  double matches = 0;
  size_t tightest = SIZE_MAX;
  for (bool has_more = true; has_more;) {
    check_interrupts();
    const auto [first, last] = std::minmax_element(words.begin(), words.end(), is_earlier);
    const ptrdiff_t end = last->start();
    tightest = std::min(tightest, static_cast<size_t>(end - first->start()));
    has_more = first->advance();
    // The match is the same one for as long as it ends where it did.
    if (has_more && std::max_element(words.begin(), words.end(), is_earlier)->start() == end) {
      continue;
    }
    if (tightest <= slop) matches += 1 / (1 + static_cast<double>(tightest));
    tightest = SIZE_MAX;
  }
  return matches;
}

}  // namespace

PhraseCount count_phrase(const Clause& phrase, const Value& property, const Analyzer& analyzer) {
  struct Occurrences {
    Array<size_t> places;
    PhraseWord* last_word = nullptr;
  };
  std::map<std::string_view, Occurrences> by_term;
  Array<PhraseWord> words(phrase.terms.size());
  for (size_t i = 0; i < words.size(); ++i) {
    Occurrences& occurrences = by_term[phrase.terms[i].text];
    words[i] = {&occurrences.places, phrase.terms[i].position};
    if (PhraseWord* earlier = std::exchange(occurrences.last_word, &words[i])) {
      earlier->repeated = &words[i];
      words[i].at = earlier->at + 1;
    }
  }
  size_t length = 0;
  analyzer.analyze_property(property, [&](const std::string& term, size_t position) {
    ++length;
    const auto found = by_term.find(term);
    if (found != by_term.end()) found->second.places.push_back(position);
  });
  const auto has_place = [](const PhraseWord& word) { return word.at < word.places->size(); };
  if (!std::all_of(words.begin(), words.end(), has_place)) return {0, length};
  return {count_matches(words, phrase.distance), length};
}

}  // namespace tendril::fulltext
