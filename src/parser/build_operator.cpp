// Builds expressions from operators, grouping them by precedence, and CASE.
#include <array>

#include "parser/tree_builder.h"

namespace tendril::parser {
namespace {

using ast::ExprKind;
using ast::ExprPtr;

struct Junction {
  size_t token;
  ExprKind kind;
};
// From the loosest to the tightest.
constexpr std::array<Junction, 3> junctions{
    {{P::K_OR, ExprKind::Or}, {P::K_XOR, ExprKind::Xor}, {P::K_AND, ExprKind::And}}};

ExprKind comparison_kind(const antlr4::Token* token) {
  switch (own(token).type) {
    case P::EQ: return ExprKind::Equal;
    case P::NE: return ExprKind::NotEqual;
    case P::LT: return ExprKind::Less;
    case P::LE: return ExprKind::LessEqual;
    case P::GT: return ExprKind::Greater;
    default: return ExprKind::GreaterEqual;
  }
}

struct ArithmeticOperator {
  ExprKind kind;
  int precedence;
};

ArithmeticOperator arithmetic_operator(const antlr4::Token* token) {
  switch (own(token).type) {
    case P::PLUS: return {ExprKind::Add, 1};
    case P::MINUS: return {ExprKind::Subtract, 1};
    case P::DOUBLE_PIPE: return {ExprKind::Concatenate, 1};
    case P::STAR: return {ExprKind::Multiply, 2};
    case P::SLASH: return {ExprKind::Divide, 2};
    case P::PERCENT: return {ExprKind::Modulo, 2};
    default: return {ExprKind::Power, 3};
  }
}

}  // namespace

ExprPtr TreeBuilder::expression(P::ExpressionContext* context) {
  if (context == nullptr) return nullptr;
  const Nesting nesting(depth_, 1, context);
  if (context->ops.empty()) return comparison(context->terms[0]);
  size_t next = 0;
  return junction(context, 0, next);
}

// Takes terms from `next` on, as far as the operators of this level or tighter ones join them.
ExprPtr TreeBuilder::junction(P::ExpressionContext* context, size_t level, size_t& next) {
  if (level == junctions.size()) return comparison(context->terms[next++]);
  const auto continues = [&] {
    return next < context->terms.size() &&
           own(context->ops[next - 1]).type == junctions[level].token;
  };
  const antlr4::Token* start = context->terms[next]->start;
  ExprPtr first = junction(context, level + 1, next);
  if (!continues()) return first;
  ExprPtr result = make_expr(junctions[level].kind, {}, std::move(first));
  while (continues()) result->args.push_back(junction(context, level + 1, next));
  result->span = span_of(start, context->terms[next - 1]->stop);
  return result;
}

ExprPtr TreeBuilder::comparison(P::ComparisonContext* context) {
  const Nesting nesting(depth_, context->nots.size(), context);
  ExprPtr result = predicate(context->terms[0]);
  if (!context->ops.empty()) {
    const bool is_chain = context->ops.size() > 1;
    result = make_expr(is_chain ? ExprKind::Chain : comparison_kind(context->ops[0]),
                       span_of(context->terms[0]->start, context->stop), std::move(result));
    for (size_t i = 0; i < context->ops.size(); ++i) {
      if (is_chain) result->comparisons.push_back(comparison_kind(context->ops[i]));
      result->args.push_back(predicate(context->terms[i + 1]));
    }
  }
  for (size_t i = context->nots.size(); i-- > 0;) {
    result = make_expr(ExprKind::Not, span_of(context->nots[i], context->stop), std::move(result));
  }
  return result;
}

ExprPtr TreeBuilder::predicate(P::PredicateContext* context) {
  const Nesting nesting(depth_, context->tests.size(), context);
  ExprPtr result = arithmetic(context->subject);
  for (P::TestContext* test : context->tests) {
    const ast::Span span = span_of(context->start, test->stop);
    if (test->common != nullptr) {
      result->span.begin = std::min(result->span.begin, span.begin);
      result = case_test(std::move(result), test->common);
    } else if (test->labels != nullptr) {
      result = make_expr(ExprKind::HasLabels, span, std::move(result));
      result->labels = labels(test->labels);
    } else {
      result = make_expr(first_type(test) == P::K_IN ? ExprKind::In : ExprKind::Contains, span,
                         std::move(result), arithmetic(test->right));
    }
  }
  return result;
}

ExprPtr TreeBuilder::case_test(ExprPtr subject, P::CaseTestContext* context) {
  const ast::Span span{subject->span.begin, span_of(context).end};
  ExprPtr result = make_expr(ExprKind::IsNull, span, std::move(subject));
  if (context->right != nullptr) {
    const size_t word = first_type(context);
    result->kind = word == P::K_STARTS ? ExprKind::StartsWith
                   : word == P::K_ENDS ? ExprKind::EndsWith
                                       : ExprKind::Matches;
    result->args.push_back(arithmetic(context->right));
  } else if (context->type != nullptr) {
    result->kind = ExprKind::IsTyped;
    result->type = std::make_unique<TypeSpec>(type(context->type));
  } else if (context->normalized != nullptr) {
    result->kind = ExprKind::IsNormalized;
    result->name = context->form == nullptr ? "NFC" : keyword_text(own(context->form).type);
  }
  if (context->negated == nullptr) return result;
  return make_expr(ExprKind::Not, span, std::move(result));
}

ExprPtr TreeBuilder::arithmetic(P::ArithmeticContext* context) {
  if (context->ops.empty()) return operand(context->terms[0]);
  const Nesting nesting(depth_, context->ops.size(), context);
  size_t next = 0;
  return arithmetic_above(context, 0, next);
}

// Precedence climbing. All operators group to the left, ^ too.
ExprPtr TreeBuilder::arithmetic_above(P::ArithmeticContext* context, int precedence, size_t& next) {
  const antlr4::Token* start = context->terms[next]->start;
  ExprPtr left = operand(context->terms[next++]);
  while (next < context->terms.size()) {
    const ArithmeticOperator op = arithmetic_operator(context->ops[next - 1]);
    if (op.precedence <= precedence) break;
    ExprPtr right = arithmetic_above(context, op.precedence, next);
    left = make_expr(op.kind, span_of(start, context->terms[next - 1]->stop), std::move(left),
                     std::move(right));
  }
  return left;
}

ExprPtr TreeBuilder::operand(P::OperandContext* context) {
  size_t signs = context->signs.size();
  const Nesting nesting(depth_, signs, context);
  const size_t base = first_type(context->base);
  const bool is_negative_number = signs > 0 && own(context->signs.back()).type == P::MINUS &&
                                  (base == P::INTEGER || base == P::FLOAT);
  ExprPtr result = chain(context->base, context->suffixes,
                         is_negative_number ? context->signs[--signs] : nullptr);
  if (context->labels != nullptr) {
    result = make_expr(ExprKind::HasLabels, span_of(context->base->start, context->stop),
                       std::move(result));
    result->labels = labels(context->labels);
  }
  while (signs-- > 0) {
    const antlr4::Token* sign = context->signs[signs];
    result = make_expr(own(sign).type == P::MINUS ? ExprKind::Negate : ExprKind::Plus,
                       span_of(sign, context->stop), std::move(result));
  }
  return result;
}

ExprPtr TreeBuilder::case_expression(P::CaseExpressionContext* context) {
  const bool has_subject = context->subject != nullptr;
  ExprPtr result =
      make_expr(ExprKind::Case, span_of(context), expression(context->subject), ExprPtr());
  for (P::CaseArmContext* arm : context->arms) {
    const auto& conditions = arm->conditions;
    ExprPtr condition = case_condition(conditions[0], has_subject);
    if (conditions.size() > 1) {
      if (!has_subject) {
        throw misplaced("only a CASE with a subject may list several values after WHEN",
                        conditions[1]->start);
      }
      condition = make_expr(ExprKind::Or, span_of(conditions[0]->start, conditions.back()->stop),
                            std::move(condition));
      for (size_t i = 1; i < conditions.size(); ++i) {
        condition->args.push_back(case_condition(conditions[i], true));
      }
    }
    result->args.push_back(std::move(condition));
    result->args.push_back(expression(arm->result));
  }
  result->args[1] = expression(context->otherwise);
  return result;
}

ExprPtr TreeBuilder::case_condition(P::CaseConditionContext* context, bool has_subject) {
  if (!has_subject) {
    if (context->value != nullptr) return expression(context->value);
    throw misplaced("this WHEN needs a subject after CASE", context->start);
  }
  const Nesting nesting(depth_, 1, context);
  const ast::Span span = span_of(context);
  ExprPtr subject = make_expr(ExprKind::CaseSubject, span);
  if (context->partial != nullptr) return case_test(std::move(subject), context->partial);
  if (context->op != nullptr) {
    return make_expr(comparison_kind(context->op), span, std::move(subject),
                     predicate(context->right));
  }
  return make_expr(ExprKind::Equal, span, std::move(subject), expression(context->value));
}

}  // namespace tendril::parser
