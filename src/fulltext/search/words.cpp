// The word boundaries of Unicode's annex 29, as far as they bear on words that are worth finding.
// ICU's break iterator would be slower, and its dictionaries move boundaries with each release.
#include "fulltext/search/words.h"

#include <unicode/uchar.h>
#include <unicode/uscript.h>

#include "value/interrupts.h"
#include "value/unicode.h"
#include "value/utf8.h"

namespace tendril::fulltext {
namespace {

enum class Role : uint8_t {
  Letter,
  Digit,
  Connector,
  Katakana,
  Alone,   // a word by itself
  Paired,  // part of a run that is cut into pairs
  Mark,    // belongs to what precedes it
  JoinsLetters,
  JoinsDigits,
  JoinsEither,
  Separator,
};

bool is_east_asian(UChar32 code) {
  UErrorCode status = U_ZERO_ERROR;
  const UScriptCode script = uscript_getScript(code, &status);
  return script == USCRIPT_HAN || script == USCRIPT_HIRAGANA || script == USCRIPT_HANGUL ||
         u_getIntPropertyValue(code, UCHAR_WORD_BREAK) == U_WB_KATAKANA;
}

Role role_in_words(UChar32 code, Splitting splitting) {
  if (code >= 'a' && code <= 'z') return Role::Letter;
  if (code == ' ' || code == ':') return Role::Separator;
  if (splitting == Splitting::WordsUnjoined && (code == '\'' || code == U'\u2019')) {
    return Role::Separator;
  }
  if (splitting == Splitting::Bigrams && is_east_asian(code)) return Role::Paired;
  switch (u_getIntPropertyValue(code, UCHAR_WORD_BREAK)) {
    case U_WB_ALETTER:
    case U_WB_HEBREW_LETTER: return Role::Letter;
    case U_WB_NUMERIC: return Role::Digit;
    case U_WB_EXTENDNUMLET: return code == U'\u202F' ? Role::Separator : Role::Connector;
    case U_WB_KATAKANA: return Role::Katakana;
    case U_WB_EXTEND:
    case U_WB_FORMAT: return Role::Mark;
    case U_WB_MIDLETTER: return Role::JoinsLetters;
    case U_WB_MIDNUM: return Role::JoinsDigits;
    case U_WB_MIDNUMLET:
    case U_WB_SINGLE_QUOTE: return Role::JoinsEither;
    default: break;
  }
  // Thai and its kin put nothing between words.
  if (u_getIntPropertyValue(code, UCHAR_LINE_BREAK) == U_LB_COMPLEX_CONTEXT) return Role::Letter;
  return u_isUAlphabetic(code) || u_hasBinaryProperty(code, UCHAR_EXTENDED_PICTOGRAPHIC)
             ? Role::Alone
             : Role::Separator;
}

Role role_of(char32_t code, Splitting splitting) {
  if (splitting == Splitting::Whitespace) {
    return unicode::is_whitespace(code) ? Role::Separator : Role::Letter;
  }
  if (splitting == Splitting::Letters) {
    return u_isalpha(static_cast<UChar32>(code)) ? Role::Letter : Role::Separator;
  }
  return role_in_words(static_cast<UChar32>(code), splitting);
}

bool is_word_part(Role role) { return role <= Role::Connector; }

bool joins(Role before, Role middle, Role after) {
  return before == after && ((before == Role::Letter && middle == Role::JoinsLetters) ||
                             (before == Role::Digit && middle == Role::JoinsDigits) ||
                             (before <= Role::Digit && middle == Role::JoinsEither));
}

// Steps through characters, each with the marks that follow it.
class Characters {
 public:
  Characters(std::string_view text, Splitting splitting) : text_(text), splitting_(splitting) {
    look_ahead();
    advance();
  }

  bool at_end() const { return start_ == text_.size(); }
  Role role() const { return role_; }
  Role next_role() const { return next_role_; }
  size_t start() const { return start_; }
  std::string_view since(size_t start) const { return text_.substr(start, start_ - start); }

  void advance() {
    start_ = next_start_;
    role_ = next_role_;
    do {
      look_ahead();
    } while (next_role_ == Role::Mark);
  }

 private:
  void look_ahead() {
    check_interrupts();
    next_start_ = read_;
    next_role_ =
        read_ < text_.size() ? role_of(utf8::next(text_, read_), splitting_) : Role::Separator;
  }

  std::string_view text_;
  Splitting splitting_;
  size_t read_ = 0;
  size_t start_ = 0;
  size_t next_start_ = 0;
  Role role_ = Role::Separator;
  Role next_role_ = Role::Separator;
};

// Having passed the first character. False if the word has nothing but connectors.
bool pass_word(Characters& characters, Role last) {
  bool has_substance = last != Role::Connector;
  while (is_word_part(characters.role()) ||
         joins(last, characters.role(), characters.next_role())) {
    last = characters.role();
    has_substance = has_substance || last != Role::Connector;
    characters.advance();
  }
  return has_substance;
}

}  // namespace

void split(std::string_view text, Splitting splitting,
           const std::function<void(std::string_view)>& take) {
  if (splitting == Splitting::None) {
    if (!text.empty()) take(text);
    return;
  }
  for (Characters characters(text, splitting); !characters.at_end();) {
    size_t start = characters.start();
    const Role first = characters.role();
    characters.advance();
    if (first == Role::Paired && characters.role() == Role::Paired) {
      while (characters.role() == Role::Paired) {
        const size_t second = characters.start();
        characters.advance();
        take(characters.since(start));
        start = second;
      }
    } else if (is_word_part(first)) {
      if (pass_word(characters, first)) take(characters.since(start));
    } else if (first < Role::Mark) {
      while (first == Role::Katakana && characters.role() == Role::Katakana) characters.advance();
      take(characters.since(start));
    }
  }
}

}  // namespace tendril::fulltext
