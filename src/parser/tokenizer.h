// From a statement's text to its tokens.
#pragma once

#include <Token.h>

#include <string>
#include <string_view>

#include "parser/ast.h"
#include "value/memory.h"

namespace tendril::parser {

// A quarter the size of ANTLR's own token, which matters for statements of megabytes.
class Token final : public antlr4::Token {
 public:
  Token(size_t type, uint32_t index, std::string_view source, ast::Span span)
      : type(type), index(index), span(span), data_(source.data() + span.begin) {}

  std::string_view text() const { return {data_, span.end - span.begin}; }

  std::string getText() const override { return std::string(text()); }
  size_t getType() const override { return type; }
  size_t getLine() const override { return 0; }
  size_t getCharPositionInLine() const override { return span.begin; }
  size_t getChannel() const override { return DEFAULT_CHANNEL; }
  size_t getTokenIndex() const override { return index; }
  size_t getStartIndex() const override { return span.begin; }
  size_t getStopIndex() const override { return span.end - 1; }
  antlr4::TokenSource* getTokenSource() const override { return nullptr; }
  antlr4::CharStream* getInputStream() const override { return nullptr; }
  std::string toString() const override { return getText(); }

  size_t type;
  uint32_t index;
  // The index of the last token of what this one begins: of an opening bracket's partner, or of
  // the end of the text if it has none. For any other token, its own.
  uint32_t last = index;
  ast::Span span;

 private:
  const char* data_;
};

// The last one is always the end of the text.
using Tokens = Array<Token>;

// Throws only for text that is not UTF-8 or is too long: other mistakes become tokens.
Tokens tokenize(std::string_view text);

// The offsets of the `;` tokens, then the text's size, each with whether any token precedes it
// since the last one.
struct StatementEnd {
  size_t offset;
  bool has_tokens;
};
Array<StatementEnd> find_statement_ends(std::string_view text);

bool is_keyword(size_t type);
// Whether a token of this type may be a name.
bool is_word(size_t type);
bool is_opening_bracket(size_t type);
bool is_closing_bracket(size_t type);
// "MATCH" for K_MATCH.
std::string keyword_text(size_t type);

inline const Token& own(const antlr4::Token* token) { return *static_cast<const Token*>(token); }

}  // namespace tendril::parser
