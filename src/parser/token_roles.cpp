#include "parser/token_roles.h"

#include <CypherLexer.h>

#include <algorithm>
#include <initializer_list>

#include "value/interrupts.h"
#include "value/spelling.h"

namespace tendril::parser {
namespace {

using L = CypherLexer;

class RoleAssigner {
 public:
  explicit RoleAssigner(Tokens& tokens) : tokens_(tokens) {}

  // Each pass relies on those before it.
  void run() {
    for_each_token(&RoleAssigner::classify_reserved_word);
    for_each_token(&RoleAssigner::classify_parenthesis);
    for_each_token(&RoleAssigner::classify_opener);
  }

 private:
  void for_each_token(void (RoleAssigner::*classify)(size_t)) {
    for (size_t i = 0; i < tokens_.size(); ++i) {
      check_interrupts();
      (this->*classify)(i);
    }
  }

  // Positions before the first token and after the last one read as the end of the text.
  const Token& at(size_t i) const { return tokens_[std::min(i, tokens_.size() - 1)]; }
  size_t type(size_t i) const { return at(i).type; }
  size_t after(size_t i) const { return at(i).last + 1; }
  bool is(size_t i, std::initializer_list<size_t> types) const {
    return std::find(types.begin(), types.end(), type(i)) != types.end();
  }
  bool spells(size_t i, std::initializer_list<std::string_view> words) const {
    return std::any_of(words.begin(), words.end(), [&](std::string_view word) {
      return equals_ignoring_case(at(i).text(), word);
    });
  }
  bool is_parenthesis(size_t i) const { return is(i, {L::LPAREN, L::PATTERN_LPAREN}); }

  bool may_start_operand(size_t i) const {
    return is_word(type(i)) || is_opening_bracket(type(i)) ||
           is(i, {L::INTEGER, L::FLOAT, L::STRING, L::DOLLAR, L::PLUS, L::MINUS});
  }
  bool is_infix_word(size_t i) const {
    return is(i, {L::K_AS, L::K_AND, L::K_OR, L::K_XOR, L::K_IN, L::K_IS, L::K_CONTAINS,
                  L::K_STARTS, L::K_ENDS, L::K_ORDER, L::K_WHERE, L::K_RETURN, L::K_THEN});
  }
  // Unlike may_start_operand(), takes the AS of `not AS x` for what it most likely is.
  bool starts_operand(size_t i) const {
    if (!is_infix_word(i)) return may_start_operand(i);
    if (is(i, {L::K_STARTS, L::K_ENDS})) return type(i + 1) != L::K_WITH;
    if (type(i) == L::K_ORDER) return type(i + 1) != L::K_BY;
    return !may_start_operand(i + 1) || is_infix_word(i + 1);
  }
  bool is_comparison(size_t i) const {
    return is(i, {L::EQ, L::NE, L::LT, L::LE, L::GT, L::GE, L::MATCHES});
  }

  void classify_reserved_word(size_t i) {
    switch (type(i)) {
      case L::K_NOT:
        keep_if(i, starts_operand(i + 1) || (type(i - 1) == L::K_IS && starts_test(i + 1)));
        break;
      case L::K_WHERE: keep_if(i, starts_operand(i + 1) || !may_precede_variable(i - 1)); break;
      case L::K_DISTINCT:
        keep_if(i,
                type(i - 1) == L::K_UNION || (is(i - 1, {L::K_RETURN, L::K_WITH, L::LPAREN}) &&
                                              (starts_operand(i + 1) || type(i + 1) == L::STAR)));
        break;
      case L::K_WHEN:
        keep_if(i, may_start_operand(i + 1) || is_comparison(i + 1) || starts_test(i + 1));
        keep_if(i, !is(i - 1, {L::K_RETURN, L::K_WITH, L::K_WHERE, L::COMMA, L::DOT, L::COLON}) &&
                       !is_opening_bracket(type(i - 1)));
        break;
      case L::K_CASE: keep_if(i, starts_operand(i + 1) && has_when(i)); break;
      case L::K_IS: classify_is(i); break;
      default: break;
    }
  }

  void keep_if(size_t i, bool keyword) {
    if (!keyword) tokens_[i].type = L::IDENTIFIER;
  }

  bool may_precede_variable(size_t i) const {
    return !is_closing_bracket(type(i)) && !is(i, {L::IDENTIFIER, L::QUOTED_NAME});
  }

  // After IS or IS NOT.
  bool starts_test(size_t i) const {
    return is(i, {L::K_NULL, L::K_TYPED, L::DOUBLE_COLON, L::K_NORMALIZED}) ||
           (is(i, {L::K_NFC, L::K_NFD, L::K_NFKC, L::K_NFKD}) && type(i + 1) == L::K_NORMALIZED);
  }

  void classify_is(size_t i) {
    if (type(i + 1) == L::K_NOT || starts_test(i + 1)) return;
    const bool has_label = (is_word(type(i + 1)) && starts_operand(i + 1)) ||
                           is(i + 1, {L::BANG, L::PERCENT, L::LPAREN, L::DOLLAR});
    tokens_[i].type = has_label ? L::LABEL_IS : L::IDENTIFIER;
  }

  // Stops at the next CASE, so that no token is scanned twice.
  bool has_when(size_t i) const {
    if (type(i - 1) == L::DOT) return false;
    for (size_t j = i + 1;; j = after(j)) {
      if (is_word(type(j)) && (type(j - 1) == L::DOT || type(j + 1) == L::DOT)) continue;
      if (is(j, {L::K_WHEN, L::K_THEN})) return true;
      if (type(j) == L::K_CASE) {
        return j == i + 1 || !(is_word(type(j - 1)) || type(j - 1) == L::COMMA);
      }
      if (is(j, {L::COMMA, L::K_RETURN, L::EOF}) || is_closing_bracket(type(j))) return false;
    }
  }

  // Whether the brackets that open at `open` hold what a node or a relationship may hold.
  bool holds_filler(size_t open) const {
    const size_t close = at(open).last;
    size_t i = open + 1;
    if (is_word(type(i)) && !is(i, {L::K_WHERE, L::LABEL_IS})) {
      if (is_reserved(i)) return false;
      ++i;
    }
    if (type(i) == L::LBRACE) {
      if (type(i + 1) == L::DOT) return false;
      i = after(i);
    } else if (type(i) == L::DOLLAR) {
      i += 2;
    }
    return i == close || is(i, {L::COLON, L::LABEL_IS, L::K_WHERE}) ||
           (type(open) == L::LBRACKET && type(i) == L::STAR);
  }

  bool is_reserved(size_t i) const { return is(i, {L::K_NULL, L::K_TRUE, L::K_FALSE, L::K_NOT}); }

  // `(a)--(b)` is a pattern, as in Neo4j, but `(a)--(1)` and `(a + 1)<--(b)` are arithmetic.
  void classify_parenthesis(size_t open) {
    if (type(open) != L::LPAREN || !holds_filler(open)) return;
    size_t i = after(open);
    if (type(i) == L::LT) ++i;
    if (type(i++) != L::MINUS) return;
    bool plausible = true;
    if (type(i) == L::LBRACKET) {
      plausible = holds_filler(i);
      i = after(i);
    }
    if (type(i++) != L::MINUS) return;
    if (type(i) == L::GT || (plausible && type(i) == L::LPAREN && holds_filler(i))) {
      tokens_[open].type = L::PATTERN_LPAREN;
    }
  }

  void classify_opener(size_t i) {
    if (type(i) == L::LBRACKET) {
      classify_square_bracket(i);
    } else if (type(i) == L::LT) {
      const size_t any = type(i - 1) == L::K_VALUE ? i - 2 : i - 1;
      if (type(any) == L::K_ANY &&
          is(any - 1, {L::DOUBLE_COLON, L::K_TYPED, L::LT, L::TYPE_LT, L::PIPE})) {
        tokens_[i].type = L::TYPE_LT;
      }
    } else if (is_word(type(i)) && type(i - 1) != L::DOT) {
      if (type(i + 1) == L::LPAREN) classify_call(i);
      if (type(i + 1) == L::LBRACE && spells(i, {"exists", "count", "collect"}) &&
          holds_query(i + 1)) {
        tokens_[i].type = L::SUBQUERY_WORD;
      }
    }
  }

  // As opposed to a map or a map projection.
  bool holds_query(size_t open) const {
    return is_parenthesis(open + 1) ||
           (is_word(type(open + 1)) && !is(open + 2, {L::COLON, L::COMMA, L::RBRACE}));
  }

  bool binds_item(size_t i) const {
    return is_word(type(i)) && !is_reserved(i) && type(i + 1) == L::K_IN;
  }

  void classify_square_bracket(size_t open) {
    const size_t first = open + 1;
    if (binds_item(first)) {
      size_t i = first;
      while (i < at(open).last && !is(i, {L::COMMA, L::PIPE, L::K_WHERE, L::K_CASE})) i = after(i);
      if (type(i) == L::COMMA) return;  // [a IN b, c] is a list
      tokens_[open].type = L::COMPREHENSION_LBRACKET;
      mark_body_pipe(open);
    } else if (type(first) == L::PATTERN_LPAREN ||
               (type(first + 1) == L::EQ && type(first + 2) == L::PATTERN_LPAREN)) {
      if (mark_body_pipe(open)) tokens_[open].type = L::PATTERN_LBRACKET;
    }
  }

  void classify_call(size_t word) {
    const size_t open = word + 1;
    const size_t first = open + 1;
    if (binds_item(first) && type(word) == L::K_FOREACH) {
      mark_body_pipe(open);
    } else if (binds_item(first) && spells(word, {"all", "any", "none", "single"})) {
      tokens_[word].type = L::QUANTIFIER_WORD;
    } else if (type(first + 1) == L::EQ && spells(word, {"reduce"})) {
      tokens_[word].type = L::REDUCE_WORD;
      mark_body_pipe(open);
    } else if (is_parenthesis(first) && spells(word, {"shortestPath", "allShortestPaths"})) {
      tokens_[word].type = L::SHORTEST_PATH_WORD;
    } else if (spells(word, {"trim"})) {
      mark_trim_words(open);
    } else if (type(first) == L::K_ALL &&
               is(first + 1, {L::IDENTIFIER, L::QUOTED_NAME, L::INTEGER, L::FLOAT, L::STRING})) {
      tokens_[first].type = L::ARGUMENT_WORD;
    }
  }

  void mark_trim_words(size_t open) {
    for (size_t i = open + 1; i < at(open).last; i = after(i)) {
      if (spells(i, {"from"}) && type(i - 1) != L::DOT && starts_operand(i + 1) &&
          !is(i + 1, {L::PLUS, L::MINUS, L::LBRACKET})) {
        tokens_[i].type = L::TRIM_FROM;
        if (spells(open + 1, {"both", "leading", "trailing"})) {
          tokens_[open + 1].type = L::ARGUMENT_WORD;
        }
        return;
      }
    }
  }

  // In `[x IN xs WHERE x:A|B | x.name]` a | may also join labels or types. The body follows the
  // first | that cannot, or else the last one.
  bool mark_body_pipe(size_t open) {
    size_t pipe = 0;
    bool in_union = false;
    for (size_t i = open + 1; i < at(open).last; i = after(i)) {
      if (type(i) == L::PIPE) {
        pipe = i;
        if (!in_union || !may_extend_union(i + 1)) break;
      } else if (is(i, {L::COLON, L::LABEL_IS, L::DOUBLE_COLON, L::K_TYPED})) {
        in_union = true;
      } else if (is(i, {L::K_AND, L::K_OR, L::K_XOR, L::DOT, L::EQ})) {
        in_union = false;
      }
    }
    if (pipe != 0) tokens_[pipe].type = L::BODY_PIPE;
    return pipe != 0;
  }

  bool may_extend_union(size_t i) const {
    if (is(i, {L::BANG, L::PERCENT, L::LPAREN})) return true;
    if (!is_word(type(i)) || is(i, {L::K_CASE, L::K_NOT})) return false;
    return (is_word(type(i + 1)) && !is(i + 1, {L::K_IS, L::LABEL_IS})) ||
           is(i + 1, {L::PIPE, L::AMPERSAND, L::BANG, L::LT, L::GT});
  }

  Tokens& tokens_;
};

}  // namespace

void assign_roles(Tokens& tokens) { RoleAssigner(tokens).run(); }

}  // namespace tendril::parser
