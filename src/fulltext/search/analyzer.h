// Turning text into the terms that an index holds. What an analyzer makes of a text is part of the
// format on disk.
#pragma once

#include <functional>
#include <memory>
#include <span>
#include <string>
#include <string_view>

#include "fulltext/search/words.h"
#include "value/value.h"

namespace tendril::fulltext {

struct AnalyzerKind {
  enum Trait : uint8_t {
    keeps_case = 1,
    drops_stop_words = 2,
    folds_accents = 4,
    stems = 8,
    adds_english = 16,  // the index also holds each field as the English analyzer gives it
  };

  std::string_view name;  // if it stems, that of the language
  Splitting splitting = Splitting::WordsUnjoined;
  unsigned traits = stems;
  std::string_view description = "Stems words, and drops the language's stop words if it has any";

  bool has(Trait trait) const { return (traits & trait) != 0; }
};

// The first is the default.
std::span<const AnalyzerKind> analyzer_kinds();
// Throws for an unknown name.
const AnalyzerKind& analyzer_kind(std::string_view name);

// Replaces a word in lower case by its stem, or by nothing if it is a stop word.
using Stemmer = std::function<void(std::string& word)>;

class Analyzer {
 public:
  // A term is not empty and holds no zero byte. A dropped word leaves a gap in the positions.
  using Take = std::function<void(const std::string& term, size_t position)>;

  // `stemmer` is needed if the kind stems, and `english` if it adds that.
  Analyzer(const AnalyzerKind& kind, Stemmer stemmer, std::unique_ptr<Analyzer> english = nullptr)
      : kind_(kind), stemmer_(std::move(stemmer)), english_(std::move(english)) {}

  // Null unless the kind adds it.
  const Analyzer* english() const { return english_.get(); }

  void analyze(std::string_view text, const Take& take) const { analyze_from(text, 0, take); }
  // Of a string, or of the strings in a list. Other values have no terms.
  void analyze_property(const Value& property, const Take& take) const;

  // The case and the accents that a term would have.
  std::string normalize(std::string_view word) const;
  // The term for a word that is not to be split. Empty for a stop word.
  std::string term_of(std::string_view word) const;

 private:
  size_t analyze_from(std::string_view text, size_t position, const Take& take) const;

  const AnalyzerKind& kind_;
  Stemmer stemmer_;
  std::unique_ptr<Analyzer> english_;
};

// Stable for ever: it is stored.
uint64_t hash_of(std::string_view bytes);

}  // namespace tendril::fulltext
