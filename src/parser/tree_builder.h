// Turns the contexts of ANTLR's parser into the syntax tree.
#pragma once

#include <CypherParser.h>

#include <string>

#include "parser/ast.h"
#include "parser/parse.h"
#include "parser/tokenizer.h"
#include "value/error.h"

namespace tendril::parser {

using P = CypherParser;
using Context = antlr4::ParserRuleContext;

inline ast::Span span_of(const antlr4::Token* first, const antlr4::Token* last) {
  return {own(first).span.begin, own(last).span.end};
}
inline ast::Span span_of(const Context* context) { return span_of(context->start, context->stop); }
inline size_t first_type(const Context* context) { return own(context->start).type; }

// Of a rule that is one word.
ast::Name name_of(const Context* context);
std::optional<ast::Name> optional_name_of(const Context* context);
// A syntax error for something that the grammar is too lenient to refuse.
Error misplaced(const std::string& message, const antlr4::Token* token);
Error too_deep(size_t offset);

// Counts levels of the syntax tree against max_nesting while it lives.
class Nesting {
 public:
  Nesting(size_t& depth, size_t levels, const Context* context);
  Nesting(const Nesting&) = delete;
  Nesting& operator=(const Nesting&) = delete;
  ~Nesting() { depth_ -= levels_; }

 private:
  size_t& depth_;
  size_t levels_;
};

class TreeBuilder {
 public:
  ast::Statement statement(P::StatementContext* context);

 private:
  // build_clause.cpp
  std::unique_ptr<ast::Query> query(P::QueryContext* context);
  std::vector<ast::Clause> clauses(P::BranchContext* context);
  void add_clause(P::ClauseContext* context, std::vector<ast::Clause>& out);
  decltype(ast::Clause::body) clause_body(P::ClauseContext* context);
  void add_paging(const std::vector<P::PagingContext*>& pagings, bool attach,
                  std::vector<ast::Clause>& out);
  ast::Match match(P::PatternListContext* patterns, P::ExpressionContext* where);
  ast::Projection projection(P::ProjectionContext* context);
  ast::Merge merge(P::MergeClauseContext* context);
  void add_set_items(P::SetClauseContext* context, std::vector<ast::SetItem>& out);
  ast::SetItem set_item(ast::SetItem::Kind kind, P::ChainContext* target,
                        P::LabelListContext* labels);
  ast::Call call(P::CallClauseContext* context);
  ast::Subquery subquery(P::SubqueryClauseContext* context);
  ast::Transactions transactions(P::InTransactionsContext* context);

  // build_schema.cpp
  ast::CreateSchemaObject create_index(P::CreateIndexContext* context);
  ast::CreateSchemaObject create_constraint(P::CreateConstraintContext* context);
  static ast::ExprPtr object_name(P::ObjectNameContext* context);
  ast::CreateSchemaObject schema_object(P::SchemaHeadContext* head, P::PropertiesContext* options);
  SchemaTarget schema_target(P::NodeChainContext* pattern,
                             const std::vector<P::PropertyOfContext*>& keys);
  static ast::DropSchemaObject drop(P::DropCommandContext* context);
  void add_show(P::ShowCommandContext* context, std::vector<ast::Clause>& out);

  // build_type.cpp
  TypeSpec type(P::TypeUnionContext* context);
  TypeSpec named_type(P::TypeNameContext* context);

  // build_pattern.cpp
  std::vector<ast::PathPattern> patterns(P::PatternListContext* context);
  ast::PathPattern pattern(P::PatternContext* context);
  ast::PathPattern shortest_path(P::ShortestPathContext* context);
  ast::PathPattern path_predicate(P::PathPredicateContext* context);
  void add_chain(P::NodeChainContext* context, std::vector<ast::Element>& out);
  ast::Element node(P::FillerContext* filler, ast::Span span);
  ast::Element relationship(P::RelationshipContext* context);
  void fill(P::FillerContext* context, ast::Element& element);
  ast::ExprPtr properties(P::PropertiesContext* context);
  std::unique_ptr<ast::LabelExpr> labels(P::LabelUnionContext* context);
  ast::LabelExpr label_union(P::LabelUnionContext* context);
  ast::LabelExpr label_conjunction(P::LabelConjunctionContext* context);
  ast::LabelExpr label_term(P::LabelTermContext* context);
  ast::LabelExpr label_name(P::LabelNameContext* context);

  // build_operator.cpp. A null context gives a null expression.
  ast::ExprPtr expression(P::ExpressionContext* context);
  ast::ExprPtr junction(P::ExpressionContext* context, size_t level, size_t& next);
  ast::ExprPtr comparison(P::ComparisonContext* context);
  ast::ExprPtr predicate(P::PredicateContext* context);
  ast::ExprPtr case_test(ast::ExprPtr subject, P::CaseTestContext* context);
  ast::ExprPtr arithmetic(P::ArithmeticContext* context);
  ast::ExprPtr arithmetic_above(P::ArithmeticContext* context, int precedence, size_t& next);
  ast::ExprPtr operand(P::OperandContext* context);
  ast::ExprPtr case_expression(P::CaseExpressionContext* context);
  ast::ExprPtr case_condition(P::CaseConditionContext* context, bool has_subject);

  // build_atom.cpp
  ast::ExprPtr chain(P::AtomContext* base, const std::vector<P::SuffixContext*>& suffixes,
                     const antlr4::Token* minus = nullptr);
  ast::ExprPtr apply_suffix(ast::ExprPtr subject, P::SuffixContext* context, ast::Span span);
  ast::ExprPtr function_call(std::string name, P::ArgumentsContext* context, ast::Span span);
  ast::ExprPtr atom(P::AtomContext* context);
  static ast::ExprPtr parameter(P::ParameterContext* context);
  ast::ExprPtr list(P::ListLiteralContext* context);
  ast::ExprPtr map(P::MapLiteralContext* context);
  ast::ExprPtr iteration(P::IterationContext* context);
  ast::ExprPtr subquery_expression(P::SubqueryExpressionContext* context);

  size_t depth_ = 0;
};

template <class... Operands>
ast::ExprPtr make_expr(ast::ExprKind kind, ast::Span span, Operands... operands) {
  auto expr = std::make_unique<ast::Expr>();
  expr->kind = kind;
  expr->span = span;
  (expr->args.push_back(std::move(operands)), ...);
  return expr;
}

ast::ExprPtr make_literal(Value value, ast::Span span);
ast::ExprPtr make_named(ast::ExprKind kind, ast::Name name);

}  // namespace tendril::parser
