#include "parser/syntax_error.h"

#include <CypherLexer.h>

#include <algorithm>
#include <array>

#include "value/faults.h"
#include "value/spelling.h"
#include "value/utf8.h"

namespace tendril::parser {
namespace {

using L = CypherLexer;

constexpr Fault invalid_character{"SyntaxError", "InvalidUnicodeCharacter", "42601"};
constexpr Fault invalid_relationship{"SyntaxError", "InvalidRelationshipPattern", "42601"};

class Diagnosis {
 public:
  Diagnosis(const Tokens& tokens, const Token& found, const std::vector<size_t>& expected,
            const antlr4::dfa::Vocabulary& vocabulary)
      : tokens_(tokens), found_(found), expected_(expected), vocabulary_(vocabulary) {
    for (size_t i = 0; i < found.index; ++i) {
      if (is_opening_bracket(tokens[i].type) && tokens[i].last >= found.index) enclosing_ = i;
    }
  }

  Error error() const {
    switch (found_.type) {
      case L::UNCLOSED_STRING: return {faults::unexpected_syntax, "unterminated string"};
      case L::UNCLOSED_NAME: return {faults::unexpected_syntax, "unterminated name in backticks"};
      case L::UNCLOSED_COMMENT: return {faults::unexpected_syntax, "unterminated comment"};
      case L::STRAY_CHARACTER: return stray_character();
      default: break;
    }
    if (found_.index == 0 && spells(0, "use")) {
      return Error(faults::not_supported, "USE is not supported")
          .with_hint("Name the graph in the first argument of cypher().");
    }
    if (is_bad_length()) {
      return Error(invalid_relationship, "invalid length in a relationship pattern")
          .with_hint("Write a length as *, *2, *1..3, *1.. or *..3.");
    }
    const std::string place = found_.type == L::EOF ? "end of input" : in_quotes(found_.text());
    return Error(faults::unexpected_syntax, "syntax error at " + place + ": expected " + wanted())
        .with_hint(hint());
  }

 private:
  // Relative to the offending token.
  const Token& at(int distance) const {
    return tokens_[std::min<size_t>(size_t{found_.index} + distance, tokens_.size() - 1)];
  }
  size_t type(int distance) const { return at(distance).type; }
  bool spells(int distance, std::string_view word) const {
    return equals_ignoring_case(at(distance).text(), word);
  }
  bool starts_with_words(std::string_view first, std::string_view second) const {
    return spells(0, first) && spells(1, second);
  }
  bool expects(size_t type) const {
    return std::find(expected_.begin(), expected_.end(), type) != expected_.end();
  }
  bool inside(size_t bracket) const { return enclosing_ && tokens_[*enclosing_].type == bracket; }
  bool expects_clause() const { return expects(L::K_MATCH) && !expects(L::IDENTIFIER); }
  // The parser has left every optional part behind by the time it fails, so where a query may end
  // it names only the end.
  bool may_end_query() const { return expects(L::EOF); }

  Error stray_character() const {
    const std::string_view rest(found_.text().data(), tokens_.back().span.end - found_.span.begin);
    size_t size = 0;
    const char32_t character = utf8::next(rest, size);
    std::array<char, 16> code{};
    std::snprintf(code.data(), code.size(), "U+%04X", static_cast<unsigned>(character));
    const bool visible = character > ' ' && character != 0x7F;
    const std::string message = "unexpected character " +
                                (visible ? in_quotes(rest.substr(0, size)) + " " : "") + "(" +
                                code.data() + ")";
    if (character < 0x80) {
      return Error(faults::unexpected_syntax, message)
          .with_hint(character == '#' ? "A comment starts with //." : "");
    }
    return Error(invalid_character, message)
        .with_hint(
            "Write dashes and quotation marks in ASCII, and put backticks around a name "
            "that holds this character.");
  }

  bool is_bad_length() const {
    if (!inside(L::LBRACKET) || *enclosing_ == 0 || tokens_[*enclosing_ - 1].type != L::MINUS) {
      return false;
    }
    return type(0) == L::DOUBLE_DOT ||
           (type(0) == L::MINUS && (type(-1) == L::STAR || type(-1) == L::DOUBLE_DOT));
  }

  std::string wanted() const {
    if (may_end_query()) return "a clause or the end of the query";
    if (expects(L::STRING)) return "an expression";
    if (expects_clause()) return "a clause, such as MATCH, CREATE or RETURN";
    if (expects(L::PATTERN_LPAREN)) return "a pattern, such as (n)";
    if (expects(L::RPAREN) && expects(L::COLON)) return "labels, properties, WHERE or \")\"";
    const bool takes_names = expects(L::QUOTED_NAME);
    std::vector<std::string> items;
    if (takes_names) items.emplace_back("a name");
    for (const size_t type : expected_) {
      if (takes_names && is_word(type)) continue;
      std::string item = describe(type);
      if (!item.empty() && std::find(items.begin(), items.end(), item) == items.end()) {
        items.push_back(std::move(item));
      }
    }
    std::string text;
    for (size_t i = 0; i < items.size(); ++i) {
      text += (i == 0 ? "" : i + 1 == items.size() ? " or " : ", ") + items[i];
    }
    return text.empty() ? "something else" : text;
  }

  std::string describe(size_t type) const {
    switch (type) {
      case L::IDENTIFIER: return "a name";
      case L::INTEGER: return "an integer";
      case L::BODY_PIPE: return "\"|\"";
      case L::LABEL_IS: return "IS";
      default: break;
    }
    if (is_keyword(type)) return keyword_text(type);
    const std::string literal = vocabulary_.getLiteralName(type);
    return literal.empty() ? "" : in_quotes(literal.substr(1, literal.size() - 2));
  }

  std::string hint() const {
    if (std::string text = foreign_syntax_hint(); !text.empty()) return text;
    if (std::string text = pattern_hint(); !text.empty()) return text;
    if (type(-1) == L::SEMICOLON) return "Run several statements with tendril.run().";
    if (type(0) == L::STRING && (expects(L::QUOTED_NAME) || type(1) == L::COLON)) {
      return "Names and keys take no quotation marks; put backticks around an unusual one.";
    }
    if (type(-1) == L::COMMA && (type(0) == L::EOF || is_closing_bracket(type(0)))) {
      return "Remove the last comma.";
    }
    if (enclosing_ && tokens_[*enclosing_].last == tokens_.back().index) {
      return "A " + in_quotes(tokens_[*enclosing_].text()) + " before this is never closed.";
    }
    if (std::string text = spelling_hint(); !text.empty()) return text;
    if (type(0) == L::K_WHERE) {
      return "WHERE may follow only MATCH, WITH and YIELD. Elsewhere write WITH * WHERE.";
    }
    if (type(0) == L::IDENTIFIER && may_end_query()) return "Is a comma or AS missing?";
    return {};
  }

  // Habits from SQL, from programming languages and from older versions of Cypher.
  std::string foreign_syntax_hint() const {
    if (type(0) == L::BANG_EQ) return "Write <> for \"not equal\".";
    if (type(0) == L::EQ && type(-1) == L::EQ) return "Write a single = to compare.";
    if (type(0) == L::AMPERSAND && expects(L::EOF)) return "Write AND for &&.";
    if (type(0) == L::BANG && expects(L::STRING)) return "Write NOT to negate a condition.";
    if (type(0) == L::K_NOT && (type(1) == L::K_IN || type(1) == L::K_CONTAINS)) {
      return "Put NOT before the whole condition: NOT x IN list.";
    }
    if (spells(0, "not") && type(1) == L::K_IN) return "Write NOT x IN list.";
    if (spells(0, "select")) return "This is Cypher: write MATCH ... RETURN.";
    if (spells(0, "like")) return "Use STARTS WITH, ENDS WITH, CONTAINS or =~.";
    if (starts_with_words("group", "by")) {
      return "Cypher has no GROUP BY: the columns that do not aggregate are the grouping keys.";
    }
    if (spells(0, "having")) return "Aggregate in WITH, and follow that with WHERE.";
    if (type(0) == L::RBRACE && type(-2) == L::LBRACE && expects(L::COLON)) {
      return "A map entry is key: value, and a parameter is $name.";
    }
    for (int back = 0; back <= 2; ++back) {
      if (type(-back) != L::K_ON) continue;
      if (type(-back - 1) == L::K_INDEX || type(-back - 2) == L::K_INDEX) {
        return "Write CREATE INDEX FOR (n:Label) ON (n.key).";
      }
      if (type(-back - 1) == L::K_CONSTRAINT || type(-back - 2) == L::K_CONSTRAINT) {
        return "Write CREATE CONSTRAINT FOR (n:Label) REQUIRE n.key IS UNIQUE.";
      }
    }
    return {};
  }

  std::string pattern_hint() const {
    if (type(0) == L::GT && type(-1) == L::MINUS) {
      return "A relationship has two dashes: --> or -[r]->.";
    }
    if (expects(L::EQ) && is_word(type(-1)) &&
        (type(-2) == L::K_MATCH || type(-2) == L::K_CREATE || type(-2) == L::K_MERGE)) {
      return "Put parentheses around a node: (n:Label).";
    }
    if (type(0) == L::DOLLAR && type(-1) != L::COLON && is_bound_position()) {
      return "The bounds of a path's length cannot be parameters.";
    }
    if (type(-1) == L::DOLLAR && type(-2) == L::COLON && expects(L::LPAREN)) {
      return "Write a label or type that comes from a parameter as $($name).";
    }
    if (type(0) == L::MINUS && type(-2) == L::COLON && at(-1).span.end == found_.span.begin) {
      return "Put backticks around a name that holds a dash.";
    }
    return {};
  }

  bool is_bound_position() const {
    return type(-1) == L::LBRACE || (inside(L::LBRACE) && type(-1) == L::COMMA);
  }

  // The misspelt word may already have been taken for a variable.
  std::string spelling_hint() const {
    static constexpr std::array<std::string_view, 19> words{
        "MATCH", "OPTIONAL", "WHERE",  "RETURN",   "WITH",    "UNWIND", "CREATE",
        "MERGE", "DELETE",   "DETACH", "REMOVE",   "ORDER",   "LIMIT",  "SKIP",
        "UNION", "YIELD",    "CALL",   "DISTINCT", "CONTAINS"};
    for (const int distance : {0, -1}) {
      if (type(distance) != L::IDENTIFIER || at(distance).text().size() < 4) continue;
      const auto meant = nearest_name(at(distance).text(), words);
      if (meant && !spells(distance, *meant)) return "Perhaps you meant " + *meant + ".";
    }
    return {};
  }

  const Tokens& tokens_;
  const Token& found_;
  const std::vector<size_t>& expected_;
  const antlr4::dfa::Vocabulary& vocabulary_;
  std::optional<size_t> enclosing_;  // the innermost open bracket
};

}  // namespace

Error syntax_error(const Tokens& tokens, const Token& found, const std::vector<size_t>& expected,
                   const antlr4::dfa::Vocabulary& vocabulary) {
  return Diagnosis(tokens, found, expected, vocabulary).error().at(found.span.begin);
}

}  // namespace tendril::parser
