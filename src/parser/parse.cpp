// Runs ANTLR's parser over the tokens, within limits of depth, memory and time.
#include "parser/parse.h"

#include "parser/syntax_error.h"
#include "parser/token_roles.h"
#include "parser/tree_builder.h"
#include "value/interrupts.h"

namespace tendril {
namespace parser {
namespace {

class TokenCursor final : public antlr4::TokenStream {
 public:
  explicit TokenCursor(Tokens& tokens) : tokens_(tokens) {}

  antlr4::Token* LT(ssize_t distance) override {
    if (distance > 0) return get(std::min(position_ + distance - 1, tokens_.size() - 1));
    return static_cast<size_t>(-distance) > position_ ? nullptr : get(position_ + distance);
  }
  size_t LA(ssize_t distance) override {
    const antlr4::Token* token = LT(distance);
    return token == nullptr ? antlr4::Token::INVALID_TYPE : own(token).type;
  }
  antlr4::Token* get(size_t index) const override { return &tokens_[index]; }
  void consume() override {
    check_interrupts();
    ++position_;
  }
  ssize_t mark() override { return 0; }
  void release(ssize_t /*marker*/) override {}
  size_t index() override { return position_; }
  void seek(size_t index) override { position_ = index; }
  size_t size() override { return tokens_.size(); }

  // Only ANTLR's own error messages would need these.
  antlr4::TokenSource* getTokenSource() const override { return nullptr; }
  std::string getSourceName() const override { return {}; }
  std::string getText() override { return {}; }
  std::string getText(const antlr4::misc::Interval& /*interval*/) override { return {}; }
  std::string getText(antlr4::RuleContext* /*context*/) override { return {}; }
  std::string getText(antlr4::Token* /*start*/, antlr4::Token* /*stop*/) override { return {}; }

 private:
  Tokens& tokens_;
  size_t position_ = 0;
};

// Throws at the first error, and never tries to recover.
class FailFast final : public antlr4::DefaultErrorStrategy {
 public:
  explicit FailFast(const Tokens& tokens) : tokens_(tokens) {}

  void sync(antlr4::Parser* /*parser*/) override {}

  antlr4::Token* recoverInline(antlr4::Parser* parser) override {
    fail(parser, parser->getCurrentToken(), parser->getExpectedTokens());
  }

  void reportError(antlr4::Parser* parser, const antlr4::RecognitionException& error) override {
    const auto* dead_end = dynamic_cast<const antlr4::NoViableAltException*>(&error);
    if (dead_end == nullptr || dead_end->getStartToken() == error.getOffendingToken()) {
      fail(parser, error.getOffendingToken(), parser->getExpectedTokens());
    }
    // Prediction failed some tokens ahead: report what the readings still alive there needed.
    antlr4::misc::IntervalSet expected;
    for (const auto& config : dead_end->getDeadEndConfigs()->configs) {
      expected.addAll(parser->getATN().nextTokens(config->state));
    }
    fail(parser, error.getOffendingToken(), expected);
  }

 private:
  [[noreturn]] void fail(antlr4::Parser* parser, const antlr4::Token* found,
                         const antlr4::misc::IntervalSet& expected) const {
    const std::vector<ssize_t> types = expected.toList();
    throw syntax_error(tokens_, own(found), {types.begin(), types.end()}, parser->getVocabulary());
  }

  const Tokens& tokens_;
};

class BoundedParser final : public CypherParser {
 public:
  BoundedParser(TokenCursor& cursor, const Tokens& tokens) : CypherParser(&cursor) {
    setBuildParseTree(false);
    setErrorHandler(std::make_shared<FailFast>(tokens));
    removeErrorListeners();
    getInterpreter<antlr4::atn::ParserATNSimulator>()->setPredictionMode(
        antlr4::atn::PredictionMode::SLL);
  }
  BoundedParser(const BoundedParser&) = delete;
  BoundedParser& operator=(const BoundedParser&) = delete;
  ~BoundedParser() override { memory::refund(charged_); }

  void enterRule(Context* context, size_t state, size_t rule) override {
    check_depth();
    while (!open_.empty() && open_.back() != context->parent) open_.pop_back();
    if (open_.size() == max_rule_depth) throw too_deep(own(getCurrentToken()).span.begin);
    memory::charge(bytes_per_rule);
    charged_ += bytes_per_rule;
    open_.push_back(context);
    CypherParser::enterRule(context, state, rule);
  }

 private:
  // A level of the syntax tree takes fewer than ten rules, so TreeBuilder's limit is met first
  // unless the text goes far beyond it.
  static constexpr size_t max_rule_depth = 10 * max_nesting;
  // A context, and its share of the syntax tree.
  static constexpr size_t bytes_per_rule = 200;

  std::vector<const Context*> open_;  // the rules that are running, and some that have ended
  size_t charged_ = 0;
};

}  // namespace
}  // namespace parser

ast::Statement parse(std::string_view text) {
  parser::Tokens tokens = parser::tokenize(text);
  parser::assign_roles(tokens);
  parser::TokenCursor cursor(tokens);
  parser::BoundedParser parser(cursor, tokens);
  return parser::TreeBuilder().statement(parser.statement());
}

std::vector<std::string_view> split_statements(std::string_view script) {
  std::vector<std::string_view> statements;
  size_t begin = 0;
  for (const parser::StatementEnd& end : parser::find_statement_ends(script)) {
    if (end.has_tokens) statements.push_back(script.substr(begin, end.offset - begin));
    begin = end.offset + 1;
  }
  return statements;
}

}  // namespace tendril
