#include "fulltext/search/vocabulary.h"

#include <algorithm>
#include <numeric>

#include "fulltext/search/query.h"
#include "value/interrupts.h"
#include "value/utf8.h"

namespace tendril::fulltext {
namespace {

// These follow a term, or a part of one, in a key to seek.
constexpr char past_term = '\x01';
constexpr char past_prefix = '\xFF';

template <class Visit>
void for_each_key(KeyCursor& keys, uint8_t field, std::string_view term, Visit visit) {
  const std::string prefix = key_floor(field, term) + '\0';
  for (auto key = keys.seek(prefix); key && key->starts_with(prefix); key = keys.next()) {
    check_interrupts();
    visit(Key::decode(*key));
  }
}

// After a mismatch, only the last star need take one more character.
bool fits_pattern(std::string_view term, std::string_view pattern) {
  size_t at = 0;
  size_t wanted = 0;
  std::optional<size_t> after_star;
  size_t star_end = 0;
  while (at < term.size()) {
    const char next = wanted < pattern.size() ? pattern[wanted++] : '\0';
    if (next == any_characters) {
      after_star = wanted;
      star_end = at;
    } else if (next == one_character) {
      utf8::next(term, at);
    } else if (next == term[at]) {
      ++at;
    } else if (after_star) {
      utf8::next(term, star_end);
      at = star_end;
      wanted = *after_star;
    } else {
      return false;
    }
  }
  return pattern.find_first_not_of(any_characters, wanted) == std::string_view::npos;
}

// Compares one word with many.
class EditDistance {
 public:
  struct Outcome {
    size_t edits;
    size_t hopeless_prefix;  // if not 0, no term that begins with these bytes is near enough
  };

  EditDistance(std::string_view word, size_t most) : most_(most) {
    for (size_t at = 0; at < word.size();) word_ += utf8::next(word, at);
    older_ = old_ = row_ = Array<size_t>(word_.size() + 1);
  }

  size_t length() const { return word_.size(); }

  Outcome to(std::string_view term) {
    std::iota(row_.begin(), row_.end(), 0);
    char32_t previous = 0;
    for (size_t at = 0; at < term.size();) {
      const char32_t letter = utf8::next(term, at);
      older_.swap(old_);
      old_.swap(row_);
      size_t least = row_[0] = old_[0] + 1;
      for (size_t i = 1; i < row_.size(); ++i) {
        const size_t replaced = old_[i - 1] + (word_[i - 1] == letter ? 0 : 1);
        row_[i] = std::min(replaced, std::min(old_[i], row_[i - 1]) + 1);
        if (i > 1 && previous != 0 && word_[i - 1] == previous && word_[i - 2] == letter) {
          row_[i] = std::min(row_[i], older_[i - 2] + 1);
        }
        least = std::min(least, row_[i]);
      }
      if (least > most_) return {least, at};
      previous = letter;
    }
    return {row_.back(), 0};
  }

 private:
  std::u32string word_;
  size_t most_;
  Array<size_t> older_;
  Array<size_t> old_;
  Array<size_t> row_;
};

}  // namespace

Postings read_postings(KeyCursor& keys, uint8_t field, std::string_view term) {
  Postings postings;
  for_each_key(keys, field, term, [&](const Key& key) {
    keys.add_rows(postings.rows);
    postings.runs.push_back({postings.rows.size(), key.length, key.count});
  });
  return postings;
}

FieldSize measure_field(KeyCursor& keys, uint8_t field) {
  FieldSize size;
  Array<RowNumber> rows;
  for_each_key(keys, field, "", [&](const Key& key) {
    rows.clear();
    keys.add_rows(rows);
    size.rows += static_cast<double>(rows.size());
    size.terms += static_cast<double>(rows.size()) * key.count;
  });
  return size;
}

void match_pattern(KeyCursor& keys, uint8_t field, std::string_view pattern,
                   const std::function<void(std::span<const RowNumber>)>& take) {
  const size_t fixed = std::min(pattern.find(any_characters), pattern.find(one_character));
  std::string prefix = key_floor(field, pattern.substr(0, fixed));
  // A star alone is answered by the keys of the empty term, which lead to every row once.
  const bool is_lone_star = pattern.size() == 1 && pattern[0] == any_characters;
  if (fixed == std::string_view::npos || is_lone_star) prefix += '\0';
  Array<RowNumber> rows;
  for (auto key = keys.seek(prefix); key && key->starts_with(prefix); key = keys.next()) {
    check_interrupts();
    if (!fits_pattern(Key::decode(*key).term, pattern)) continue;
    rows.clear();
    keys.add_rows(rows);
    take(rows);
  }
}

Array<SimilarTerm> similar_terms(KeyCursor& keys, uint8_t field, std::string_view term,
                                 size_t edits) {
  Array<SimilarTerm> found;
  EditDistance distance(term, edits);
  for (auto bytes = keys.seek(key_floor(field, "") + past_term); bytes;) {
    check_interrupts();
    const Key key = Key::decode(*bytes);
    if (key.field != field) break;
    const auto [needed, hopeless] = distance.to(key.term);
    if (needed <= edits) {
      const size_t shorter = std::min(distance.length(), utf8::length(key.term));
      const double changed = static_cast<double>(needed) / static_cast<double>(shorter);
      found.push_back({std::string(key.term), std::max(1 - changed, 0.0)});
    }
    bytes = keys.seek(hopeless > 0 ? key_floor(field, key.term.substr(0, hopeless)) + past_prefix
                                   : key_floor(field, key.term) + past_term);
  }
  std::stable_sort(found.begin(), found.end(), [](const SimilarTerm& a, const SimilarTerm& b) {
    return a.likeness > b.likeness;
  });
  return found;
}

}  // namespace tendril::fulltext
