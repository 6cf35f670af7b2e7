#include "parser/tree_builder.h"

#include "parser/literals.h"
#include "value/faults.h"
#include "value/interrupts.h"

namespace tendril::parser {

ast::Name name_of(const Context* context) {
  const Token& token = own(context->start);
  return {unquote_name(token.text(), token.span.begin), token.span};
}

std::optional<ast::Name> optional_name_of(const Context* context) {
  if (context == nullptr) return std::nullopt;
  return name_of(context);
}

Error misplaced(const std::string& message, const antlr4::Token* token) {
  return Error(faults::unexpected_syntax, message).at(own(token).span.begin);
}

Error too_deep(size_t offset) {
  return Error(faults::too_deep,
               "query is nested more than " + std::to_string(max_nesting) + " levels deep")
      .with_hint(
          "Each operator of a chain such as a + b + c counts as a level, but AND, OR and "
          "XOR do not. Pass large data as a parameter.")
      .at(offset);
}

Nesting::Nesting(size_t& depth, size_t levels, const Context* context)
    : depth_(depth), levels_(levels) {
  check_interrupts();
  check_depth();
  if (depth + levels > max_nesting) throw too_deep(own(context->start).span.begin);
  depth_ += levels;
}

ast::ExprPtr make_literal(Value value, ast::Span span) {
  ast::ExprPtr expr = make_expr(ast::ExprKind::Literal, span);
  expr->value = std::move(value);
  return expr;
}

ast::ExprPtr make_named(ast::ExprKind kind, ast::Name name) {
  ast::ExprPtr expr = make_expr(kind, name.span);
  expr->name = std::move(name.text);
  return expr;
}

}  // namespace tendril::parser
