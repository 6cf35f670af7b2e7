#include "parser/tokenizer.h"

#include <CypherLexer.h>
#include <unicode/uchar.h>

#include <algorithm>
#include <unordered_map>

#include "value/faults.h"
#include "value/interrupts.h"
#include "value/spelling.h"
#include "value/utf8.h"

namespace tendril::parser {
namespace {

using L = CypherLexer;

constexpr Fault invalid_encoding{"SyntaxError", "InvalidUnicodeCharacter", "22021"};

// The stand-ins that grammar/CypherLexer.g4 knows.
constexpr char name_start = 1;
constexpr char name_part = 2;
constexpr char other_character = 3;

char class_of(char32_t character) {
  const auto code = static_cast<UChar32>(character);
  if (u_hasBinaryProperty(code, UCHAR_ID_START) || u_charType(code) == U_CONNECTOR_PUNCTUATION) {
    return name_start;
  }
  if (u_hasBinaryProperty(code, UCHAR_ID_CONTINUE) || u_charType(code) == U_CURRENCY_SYMBOL) {
    return name_part;
  }
  constexpr char32_t byte_order_mark = 0xFEFF;
  return u_isUWhiteSpace(code) || character == byte_order_mark ? ' ' : other_character;
}

// The text's bytes as the lexer sees them.
class ClassStream final : public antlr4::CharStream {
 public:
  explicit ClassStream(std::string_view text) : text_(text) {
    if (text.size() > max_string_bytes) {
      throw Error(faults::limit_exceeded,
                  "query text is longer than " + std::to_string(max_string_bytes >> 20) + " MB");
    }
    if (!utf8::is_valid(text)) throw Error(invalid_encoding, "query text is not valid UTF-8");
  }

  size_t LA(ssize_t distance) override {
    size_t offset = offset_ + distance - (distance > 0 ? 1 : 0);
    if (offset >= text_.size()) return EOF;
    const auto byte = static_cast<unsigned char>(text_[offset]);
    if (byte < 0x80) return std::max<size_t>(byte, other_character);
    while (utf8::is_continuation(text_[offset])) --offset;
    return class_of(utf8::next(text_, offset));
  }
  void consume() override {
    check_interrupts();
    ++offset_;
  }
  ssize_t mark() override { return -1; }
  void release(ssize_t /*marker*/) override {}
  size_t index() override { return offset_; }
  void seek(size_t offset) override { offset_ = offset; }
  size_t size() override { return text_.size(); }
  std::string getSourceName() const override { return {}; }
  std::string getText(const antlr4::misc::Interval& /*interval*/) override { return {}; }
  std::string toString() const override { return std::string(text_); }

 private:
  std::string_view text_;
  size_t offset_ = 0;
};

class Keywords {
 public:
  explicit Keywords(const antlr4::dfa::Vocabulary& vocabulary)
      : texts_(vocabulary.getMaxTokenType() + 1) {
    for (size_t type = 1; type < texts_.size(); ++type) {
      const std::string name = vocabulary.getSymbolicName(type);
      if (!name.starts_with("K_")) continue;
      texts_[type] = name.substr(2);
      types_.emplace(ascii_lowercase(texts_[type]), type);
    }
  }

  size_t type_of(std::string_view word) const {
    const auto found = types_.find(ascii_lowercase(word));
    return found == types_.end() ? size_t{L::IDENTIFIER} : found->second;
  }
  std::string_view text_of(size_t type) const {
    return type < texts_.size() ? texts_[type] : std::string_view();
  }

 private:
  std::vector<std::string> texts_;
  std::unordered_map<std::string, size_t> types_;
};

const Keywords& keywords() {
  static const Keywords table = [] {
    ClassStream nothing("");
    return Keywords(L(&nothing).getVocabulary());
  }();
  return table;
}

// Calls `take(type, span)` for each token, and for the end of the text.
template <class Take>
void scan(std::string_view text, Take take) {
  ClassStream stream(text);
  L lexer(&stream);
  for (auto token = lexer.nextToken(); token->getType() != L::EOF; token = lexer.nextToken()) {
    take(token->getType(), ast::Span{static_cast<uint32_t>(token->getStartIndex()),
                                     static_cast<uint32_t>(token->getStopIndex() + 1)});
  }
  const auto size = static_cast<uint32_t>(text.size());
  take(L::EOF, ast::Span{size, size});
}

void pair_brackets(Tokens& tokens) {
  Array<uint32_t> open;
  for (const Token& token : tokens) {
    if (is_opening_bracket(token.type)) {
      open.push_back(token.index);
    } else if (is_closing_bracket(token.type) && !open.empty()) {
      tokens[open.back()].last = token.index;
      open.pop_back();
    }
  }
  for (const uint32_t index : open) tokens[index].last = tokens.back().index;
}

}  // namespace

Tokens tokenize(std::string_view text) {
  Tokens tokens;
  scan(text, [&](size_t type, ast::Span span) {
    Token& token = tokens.emplace_back(type, static_cast<uint32_t>(tokens.size()), text, span);
    if (type == L::IDENTIFIER) token.type = keywords().type_of(token.text());
  });
  pair_brackets(tokens);
  return tokens;
}

Array<StatementEnd> find_statement_ends(std::string_view text) {
  Array<StatementEnd> ends;
  bool has_tokens = false;
  scan(text, [&](size_t type, ast::Span span) {
    const bool is_end = type == L::SEMICOLON || type == L::EOF;
    if (is_end) ends.push_back({span.begin, has_tokens});
    has_tokens = !is_end;
  });
  return ends;
}

bool is_keyword(size_t type) { return !keywords().text_of(type).empty(); }

bool is_word(size_t type) {
  switch (type) {
    case L::IDENTIFIER:
    case L::QUOTED_NAME:
    case L::LABEL_IS:
    case L::SUBQUERY_WORD:
    case L::QUANTIFIER_WORD:
    case L::REDUCE_WORD:
    case L::SHORTEST_PATH_WORD: return true;
    default: return is_keyword(type);
  }
}

bool is_opening_bracket(size_t type) {
  return type == L::LPAREN || type == L::LBRACKET || type == L::LBRACE ||
         type == L::PATTERN_LPAREN || type == L::PATTERN_LBRACKET ||
         type == L::COMPREHENSION_LBRACKET;
}

bool is_closing_bracket(size_t type) {
  return type == L::RPAREN || type == L::RBRACKET || type == L::RBRACE;
}

std::string keyword_text(size_t type) { return std::string(keywords().text_of(type)); }

}  // namespace tendril::parser
