#include "fulltext/search/analyzer.h"

#include <unicode/uchar.h>

#include <algorithm>

#include "value/faults.h"
#include "value/interrupts.h"
#include "value/unicode.h"
#include "value/utf8.h"

namespace tendril::fulltext {
namespace {

using Kind = AnalyzerKind;

// The languages are those of PostgreSQL 15's Snowball dictionaries.
constexpr Kind kinds[] = {
    {"default", Splitting::Words, Kind::adds_english,
     "As standard-no-stop-words, but text.search and search.hybrid find words by English stems"},
    {"standard-no-stop-words", Splitting::Words, 0, "Words in lower case"},
    {"standard", Splitting::Words, Kind::drops_stop_words,
     "Words in lower case, without the commonest English ones"},
    {"standard-folding", Splitting::Words, Kind::drops_stop_words | Kind::folds_accents,
     "As standard, and without accents"},
    {"cjk", Splitting::Bigrams, Kind::drops_stop_words,
     "As standard, with Chinese, Japanese and Korean in pairs of characters"},
    {"simple", Splitting::Letters, 0, "Runs of letters in lower case"},
    {"whitespace", Splitting::Whitespace, Kind::keeps_case, "Whatever stands between spaces"},
    {"keyword", Splitting::None, Kind::keeps_case, "The whole text as one term"},
    // clang-format off
    {"arabic"}, {"armenian"}, {"basque"}, {"catalan"}, {"danish"}, {"dutch"}, {"english"},
    {"finnish"}, {"french"}, {"german"}, {"greek"}, {"hindi"}, {"hungarian"}, {"indonesian"},
    {"irish"}, {"italian"}, {"lithuanian"}, {"nepali"}, {"norwegian"}, {"portuguese"},
    {"romanian"}, {"russian"}, {"serbian"}, {"spanish"}, {"swedish"}, {"tamil"}, {"turkish"},
    {"yiddish"},
    // clang-format on
};

// In order. They are the ones that Neo4j's standard analyzer drops.
constexpr std::string_view stop_words[] = {
    "a",   "an",    "and",  "are",   "as",    "at",   "be",   "but", "by",  "for",  "if",
    "in",  "into",  "is",   "it",    "no",    "not",  "of",   "on",  "or",  "such", "that",
    "the", "their", "then", "there", "these", "they", "this", "to",  "was", "will", "with"};

// Keys this short fit an index page, and are never compressed there.
constexpr size_t longest_term = 255;
// So that no phrase runs from one item of a list into the next.
constexpr size_t gap_between_items = 100;

// The hash tells apart long terms that begin alike.
void shorten(std::string& term) {
  const std::string hash = std::to_string(hash_of(term));
  size_t size = longest_term;
  while (utf8::is_continuation(term[size])) --size;
  term.replace(size, std::string::npos, hash);
}

bool is_accent(char32_t code) { return code >= 0x300 && code <= 0x36F; }

}  // namespace

std::span<const AnalyzerKind> analyzer_kinds() { return kinds; }

const AnalyzerKind& analyzer_kind(std::string_view name) {
  for (const AnalyzerKind& kind : kinds) {
    if (kind.name == name) return kind;
  }
  throw Error(faults::invalid_argument, "analyzer " + in_quotes(name) + " does not exist")
      .with_hint("CALL db.index.fulltext.listAvailableAnalyzers() lists them.");
}

// FNV-1a.
uint64_t hash_of(std::string_view bytes) {
  uint64_t hash = 0xCBF29CE484222325;
  for (const char byte : bytes) hash = (hash ^ static_cast<uint8_t>(byte)) * 0x100000001B3;
  return hash;
}

std::string Analyzer::normalize(std::string_view word) const {
  const bool folds = kind_.has(Kind::folds_accents);
  const bool lowers = !kind_.has(Kind::keeps_case);
  Value normal;
  if (lowers && !utf8::is_ascii(word)) {
    const bool unifies_widths = kind_.splitting == Splitting::Bigrams;
    normal = unicode::normalize(word, folds ? "NFKD" : unifies_widths ? "NFKC" : "NFC");
    word = normal.as_string();
  }
  std::string term;
  for (size_t offset = 0; offset < word.size();) {
    check_interrupts();
    char32_t code = utf8::next(word, offset);
    if (folds && is_accent(code)) continue;
    if (lowers) code = code == U'\u2019' ? '\'' : u_tolower(static_cast<UChar32>(code));
    utf8::append(code == 0 ? U'\uFFFD' : code, term);
  }
  return term;
}

std::string Analyzer::term_of(std::string_view word) const {
  std::string term = normalize(word);
  if (term.size() > longest_term) {
    shorten(term);
  } else if (kind_.has(Kind::stems)) {
    stemmer_(term);
  } else if (kind_.has(Kind::drops_stop_words) &&
             std::binary_search(std::begin(stop_words), std::end(stop_words), term)) {
    term.clear();
  }
  return term;
}

size_t Analyzer::analyze_from(std::string_view text, size_t position, const Take& take) const {
  split(text, kind_.splitting, [&](std::string_view word) {
    const std::string term = term_of(word);
    if (!term.empty()) take(term, position);
    ++position;
  });
  return position;
}

void Analyzer::analyze_property(const Value& property, const Take& take) const {
  if (property.is(Type::String)) analyze(property.as_string(), take);
  if (!property.is(Type::List)) return;
  size_t position = 0;
  for (const Value item : property.as_list()) {
    if (!item.is(Type::String)) continue;
    position = analyze_from(item.as_string(), position, take) + gap_between_items;
  }
}

}  // namespace tendril::fulltext
