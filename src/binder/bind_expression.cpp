// Binding operators and the other forms of expression, with the type checks that need no data.
#include <algorithm>
#include <array>

#include "binder/binder.h"
#include "value/interrupts.h"
#include "value/operators.h"

namespace tendril::binder {
namespace {

using bound::make;
using bound::share;
using Kind = ast::ExprKind;

constexpr TypeSet scalable = types::number | Type::Duration;
constexpr TypeSet joinable{Type::String, Type::List};
constexpr TypeSet has_fields =
    types::map_like | types::instant | TypeSet{Type::Duration, Type::Point};

struct BinaryOperator {
  Kind kind;
  const char* symbol;
  Value (*apply)(const Value&, const Value&);
  TypeSet operands;
  TypeSet result;
};

constexpr std::array<BinaryOperator, 11> binary_operators{{
    {Kind::Add, "+", operators::add, types::any, types::any},
    {Kind::Subtract, "-", operators::subtract, scalable | types::instant,
     scalable | types::instant},
    {Kind::Multiply, "*", operators::multiply, scalable, scalable},
    {Kind::Divide, "/", operators::divide, scalable, scalable},
    {Kind::Modulo, "%", operators::modulo, types::number, types::number},
    {Kind::Power, "^", operators::power, types::number, Type::Float},
    {Kind::Concatenate, "||", operators::concatenate, joinable, joinable},
    {Kind::StartsWith, "STARTS WITH", operators::starts_with, types::any, Type::Boolean},
    {Kind::EndsWith, "ENDS WITH", operators::ends_with, types::any, Type::Boolean},
    {Kind::Contains, "CONTAINS", operators::contains, types::any, Type::Boolean},
    {Kind::Matches, "=~", operators::matches, types::any, Type::Boolean},
}};

Op comparison(Kind kind) {
  switch (kind) {
    case Kind::Equal: return Op::Equal;
    case Kind::NotEqual: return Op::NotEqual;
    case Kind::Less: return Op::Less;
    case Kind::LessEqual: return Op::LessEqual;
    case Kind::Greater: return Op::Greater;
    default: return Op::GreaterEqual;
  }
}

bool may_be(const bound::Expr& expr, TypeSet type) {
  const TypeSet known = expr.type.without(Type::Null);
  return known.empty() || !(known & type).empty();
}

// Like Neo4j, the type checks know nothing of an item of a mixed list.
bool holds_one_type(const bound::Expr& list) {
  if (list.type != Type::List) return false;
  for (int i = 0; i < type_count; ++i) {
    if (list.element.without(Type::Null) == static_cast<Type>(i)) return true;
  }
  return false;
}

Value key_list(const std::vector<std::string>& keys) {
  ValueList list;
  for (const std::string& key : keys) list.push_back(Value::string(key));
  return Value::list(std::move(list));
}

ExprPtr let(Slot slot, ExprPtr value, const ExprPtr& body) {
  return share({.op = Op::Let,
                .offset = value->offset,
                .type = body->type,
                .element = body->element,
                .args = {std::move(value), body},
                .locals = {slot}});
}

}  // namespace

void require_type(const bound::Expr& expr, TypeSet type, std::string_view role) {
  if (may_be(expr, type)) return;
  throw Error(faults::static_type,
              std::string(role) + " must be " + type.describe() + ", not " + expr.type.describe())
      .at(expr.offset);
}

ExprPtr Binder::bind_as(const ast::Expr& expr, TypeSet type, std::string_view role) {
  ExprPtr result = bind(expr);
  require_type(*result, type, role);
  return result;
}

// A pattern is an expression only where a truth value is expected.
ExprPtr Binder::bind_predicate(const ast::Expr& expr, std::string_view role) {
  if (expr.kind == Kind::Pattern && expr.pattern->selector == ast::PathPattern::Selector::All) {
    return bind_subquery_expression(expr);
  }
  return bind_as(expr, Type::Boolean, "argument of " + std::string(role));
}

bound::Expr Binder::bind_operands(Op op, const ast::Expr& expr, TypeSet type) {
  bound::Expr result{.op = op, .offset = expr.span.begin, .type = type};
  for (const ast::ExprPtr& arg : expr.args) result.args.push_back(bind_optional(arg));
  return result;
}

ExprPtr Binder::bind_property(ExprPtr subject, const std::string& key, uint32_t offset) {
  if (!may_be(*subject, has_fields)) {
    throw Error(subject->type.contains(Type::Path) ? faults::static_type : faults::operand_type,
                "cannot read property " + in_quotes(key) + " of " + subject->type.describe())
        .at(offset);
  }
  return share({.op = Op::Property, .offset = offset, .name = key, .args = {std::move(subject)}});
}

ExprPtr Binder::bind_labels(const ExprPtr& subject, const ast::LabelExpr& labels) {
  check_depth();
  using LabelKind = ast::LabelExpr::Kind;
  std::vector<ExprPtr> operands;
  for (const ast::LabelExpr& operand : labels.operands) {
    operands.push_back(bind_labels(subject, operand));
  }
  switch (labels.kind) {
    case LabelKind::Not: return make(Op::Not, std::move(operands), Type::Boolean);
    case LabelKind::And: return bound::connect(Op::And, std::move(operands));
    case LabelKind::Or: return bound::connect(Op::Or, std::move(operands));
    case LabelKind::DynamicAll:
    case LabelKind::DynamicAny:
      return make(labels.kind == LabelKind::DynamicAll ? Op::HasAllLabels : Op::HasAnyLabel,
                  {subject, bind_as(*labels.dynamic, joinable, "a dynamic label")}, Type::Boolean);
    case LabelKind::Name:
      if (labels.name.empty()) {
        throw Error(faults::unexpected_syntax, "a label cannot be empty").at(labels.span.begin);
      }
      break;
    case LabelKind::Wildcard: break;
  }
  return share({.op = Op::HasLabel,
                .offset = labels.span.begin,
                .type = Type::Boolean,
                .name = labels.name,
                .args = {subject}});
}

ExprPtr Binder::bind_logic(Op op, const ast::Expr& expr, std::string_view name) {
  bound::Expr result{.op = op, .offset = expr.span.begin, .type = Type::Boolean};
  for (const ast::ExprPtr& arg : expr.args) result.args.push_back(bind_predicate(*arg, name));
  return share(std::move(result));
}

ExprPtr Binder::bind_binary(const ast::Expr& expr) {
  const BinaryOperator& op =
      *std::find_if(binary_operators.begin(), binary_operators.end(),
                    [&](const BinaryOperator& other) { return other.kind == expr.kind; });
  bound::Expr result = bind_operands(Op::Binary, expr, op.result);
  result.name = op.symbol;
  result.binary = op.apply;
  for (const ExprPtr& arg : result.args) {
    require_type(*arg, op.operands, "operand of " + result.name);
  }
  const TypeSet operands = result.args[0]->type | result.args[1]->type;
  if (operands.without(types::number).empty() && op.result.contains(Type::Integer)) {
    result.type = operands;
  } else if (operands == Type::List && op.result.contains(Type::List)) {
    result.type = Type::List;
    result.element = result.args[0]->element | result.args[1]->element;
  }
  return share(std::move(result));
}

ExprPtr Binder::bind_chain(const ast::Expr& expr) {
  const std::vector<ExprPtr> operands = bind_operands(Op::And, expr, Type::Boolean).args;
  std::vector<ExprPtr> links;
  for (size_t i = 0; i < expr.comparisons.size(); ++i) {
    links.push_back(
        make(comparison(expr.comparisons[i]), {operands[i], operands[i + 1]}, Type::Boolean));
  }
  return bound::connect(Op::And, std::move(links));
}

ExprPtr Binder::bind_map_projection(const ast::Expr& expr) {
  const ExprPtr subject = bind_as(*expr.args[0], types::map_like, "subject of a map projection");
  bound::Expr entries{
      .op = Op::Map, .offset = expr.span.begin, .type = Type::Map, .value = key_list(expr.keys)};
  for (size_t i = 0; i < expr.keys.size(); ++i) {
    const ast::ExprPtr& value = expr.args[i + 1];
    entries.args.push_back(value ? bind(*value)
                                 : bind_property(subject, expr.keys[i], expr.span.begin));
  }
  return share({.op = Op::MapProjection,
                .offset = expr.span.begin,
                .type = Type::Map,
                .index = expr.flag ? 1U : 0U,
                .args = {subject, share(std::move(entries))}});
}

ExprPtr Binder::bind_case(const ast::Expr& expr) {
  ExprPtr subject = bind_optional(expr.args[0]);
  const Override current(case_subject_, subject ? new_slot(types::any) : case_subject_);
  bound::Expr result{.op = Op::Case, .offset = expr.span.begin, .type = {}, .element = {}};
  for (size_t i = 1; i < expr.args.size(); ++i) {
    const bool is_condition = i % 2 == 0;
    const ExprPtr arg =
        is_condition ? bind_predicate(*expr.args[i], "WHEN") : bind_optional(expr.args[i]);
    if (arg && !is_condition) {
      result.type = result.type | arg->type;
      result.element = result.element | arg->element;
    }
    result.args.push_back(arg);
  }
  const ExprPtr choice = share(std::move(result));
  return subject ? let(case_subject_, std::move(subject), choice) : choice;
}

// Comprehensions, quantifiers and reduce().
ExprPtr Binder::bind_iteration(Op op, const ast::Expr& expr) {
  bound::Expr result{.op = op, .offset = expr.span.begin, .type = Type::Boolean};
  const ExprPtr list = bind_as(*expr.args[op == Op::Reduce ? 1 : 0], Type::List, "argument of IN");
  result.args.push_back(list);
  if (op == Op::Reduce) result.args.push_back(bind(*expr.args[0]));

  const InnerScope scope(*this);
  const Override no_aggregates(aggregates_, Aggregates::Forbidden);
  result.locals.push_back(declare_local(expr.name, list->element));
  if (op == Op::Reduce) {
    result.locals.push_back(declare_local(expr.keys[0], types::any));
    result.args.push_back(bind(*expr.args[2]));
    result.type = types::any;
    return share(std::move(result));
  }
  if (!expr.args[1] && op != Op::Comprehension) {
    throw Error(faults::unexpected_syntax, "a list predicate needs WHERE").at(expr.span.begin);
  }
  result.args.push_back(expr.args[1] ? bind_predicate(*expr.args[1], "WHERE") : nullptr);
  if (op == Op::Comprehension) {
    result.args.push_back(bind_optional(expr.args[2]));
    result.type = Type::List;
    result.element = result.args[2] ? result.args[2]->type : list->element;
  }
  return share(std::move(result));
}

ExprPtr Binder::bind(const ast::Expr& expr) {
  check_depth();
  check_interrupts();
  const uint32_t offset = expr.span.begin;
  // One object for all cases keeps the frame of this recursive function small.
  const auto result = std::make_shared<bound::Expr>();
  const auto operands = [&](Op op, TypeSet type) { *result = bind_operands(op, expr, type); };
  switch (expr.kind) {
    case Kind::Literal: return bound::make_constant(expr.value, offset);
    case Kind::Parameter: return parameter(expr.name, offset);
    case Kind::Variable: return variable(resolve(expr.name, offset), offset);
    case Kind::CaseSubject: return variable(case_subject_, offset);
    case Kind::Property: return bind_property(bind(*expr.args[0]), expr.name, offset);
    case Kind::Subscript:
      operands(Op::Subscript, types::any);
      if (holds_one_type(*result->args[0])) result->type = result->args[0]->element;
      return result;
    case Kind::Slice:
      operands(Op::Slice, Type::List);
      result->element = result->args[0]->element;
      return result;
    case Kind::List:
      operands(Op::List, Type::List);
      result->element = {};
      for (const ExprPtr& item : result->args) result->element = result->element | item->type;
      return result;
    case Kind::Map:
      operands(Op::Map, Type::Map);
      result->value = key_list(expr.keys);
      return result;
    case Kind::MapProjection: return bind_map_projection(expr);
    case Kind::And: return bind_logic(Op::And, expr, "AND");
    case Kind::Or: return bind_logic(Op::Or, expr, "OR");
    case Kind::Xor: return bind_logic(Op::Xor, expr, "XOR");
    case Kind::Not: return bind_logic(Op::Not, expr, "NOT");
    case Kind::Negate:
      operands(Op::Negate, scalable);
      require_type(*result->args[0], scalable, "operand of -");
      return result;
    case Kind::Plus: return bind_as(*expr.args[0], scalable | types::instant, "operand of +");
    case Kind::IsNull: operands(Op::IsNull, Type::Boolean); return result;
    case Kind::IsTyped:
      operands(Op::IsTyped, Type::Boolean);
      result->type_spec = std::make_shared<TypeSpec>(*expr.type);
      result->name = expr.type->describe();
      return result;
    case Kind::IsNormalized:
      operands(Op::Binary, Type::Boolean);
      result->args.push_back(bound::make_constant(Value::string(expr.name)));
      result->name = "IS NORMALIZED";
      result->binary = operators::is_normalized;
      return result;
    case Kind::HasLabels:
      return bind_labels(bind_as(*expr.args[0], types::entity, "subject of a label test"),
                         *expr.labels);
    case Kind::Equal:
    case Kind::NotEqual:
    case Kind::Less:
    case Kind::LessEqual:
    case Kind::Greater:
    case Kind::GreaterEqual: operands(comparison(expr.kind), Type::Boolean); return result;
    case Kind::Chain: return bind_chain(expr);
    case Kind::In:
      operands(Op::In, Type::Boolean);
      require_type(*result->args[1], Type::List, "argument of IN");
      return result;
    case Kind::Function:
    case Kind::CountStar: return bind_function(expr);
    case Kind::Case: return bind_case(expr);
    case Kind::Comprehension: return bind_iteration(Op::Comprehension, expr);
    case Kind::All: return bind_iteration(Op::All, expr);
    case Kind::Any: return bind_iteration(Op::Any, expr);
    case Kind::None: return bind_iteration(Op::None, expr);
    case Kind::Single: return bind_iteration(Op::Single, expr);
    case Kind::Reduce: return bind_iteration(Op::Reduce, expr);
    case Kind::Pattern:
      if (expr.pattern->selector == ast::PathPattern::Selector::All) {
        throw Error(faults::unexpected_syntax, "a pattern can only be used as a condition")
            .at(offset)
            .with_hint("Use EXISTS { }, COUNT { } or a pattern comprehension for a value.");
      }
      return bind_subquery_expression(expr);
    case Kind::PatternComprehension:
    case Kind::Exists:
    case Kind::Count:
    case Kind::Collect: return bind_subquery_expression(expr);
    default: return bind_binary(expr);
  }
}

}  // namespace tendril::binder
