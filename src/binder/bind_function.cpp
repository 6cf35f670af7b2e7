// Binding calls of functions and aggregates.
#include <strings.h>

#include "binder/binder.h"

namespace tendril::binder {
namespace {

const Function& require_function(const ast::Expr& call) {
  if (const Function* function = find_function(call.name)) return *function;
  std::vector<std::string_view> names;
  for (const Function* function : all_functions()) names.push_back(function->name);
  throw Error(faults::unknown_function, "function " + in_quotes(call.name) + " does not exist")
      .at(call.span.begin)
      .with_hint(find_procedure(call.name) ? "It is a procedure: use CALL."
                                           : suggest(call.name, names));
}

void check_argument_count(const Function& function, const ast::Expr& call) {
  const size_t given = call.args.size();
  const size_t most = function.parameters.size();
  const bool variadic = function.has(Function::variadic);
  if (given >= function.required && (variadic || given <= most)) return;
  std::string expected = (variadic ? "at least " : "") + std::to_string(function.required);
  if (!variadic && most > function.required) expected += " to " + std::to_string(most);
  throw Error(faults::argument_count, std::string(function.name) + "() takes " + expected +
                                          (most == 1 ? " argument" : " arguments") + ", not " +
                                          std::to_string(given))
      .at(call.span.begin);
}

// Follows entities into and out of lists, so that the planner knows what it may fetch by batch.
void refine_type(bound::Expr& call) {
  if (call.calls("nodes")) call.element = Type::Node;
  if (call.calls("relationships")) call.element = Type::Relationship;
  if (call.calls("collect")) call.element = call.args[0]->type;
  if (call.calls("tail") || call.calls("reverse")) call.element = call.args[0]->element;
  if (call.calls("head") || call.calls("last")) call.type = call.args[0]->element;
}

}  // namespace

void Binder::check_aggregate_allowed(const ast::Expr& expr) const {
  if (aggregates_ == Aggregates::Nested) {
    throw Error(faults::nested_aggregation, "aggregate function calls cannot be nested")
        .at(expr.span.begin);
  }
  if (aggregates_ == Aggregates::Forbidden) {
    throw Error(faults::invalid_aggregation, "aggregate functions are not allowed here")
        .at(expr.span.begin)
        .with_hint("Compute the aggregate in a WITH clause, and use its alias.");
  }
}

ExprPtr Binder::bind_exists_function(const ast::Expr& expr) {
  if (expr.args.size() == 1 && expr.args[0]->kind == ast::ExprKind::Pattern) {
    return bind_predicate(*expr.args[0], "exists()");
  }
  throw Error(faults::static_type, "argument of exists() must be a pattern")
      .at(expr.span.begin)
      .with_hint("To test for a property, write n.property IS NOT NULL.");
}

ExprPtr Binder::bind_function(const ast::Expr& expr) {
  if (expr.kind == ast::ExprKind::CountStar) {
    check_aggregate_allowed(expr);
    return bound::share({.op = Op::Aggregate,
                         .offset = expr.span.begin,
                         .type = Type::Integer,
                         .function = find_function("count")});
  }
  if (strcasecmp(expr.name.c_str(), "exists") == 0) return bind_exists_function(expr);

  const Function& function = require_function(expr);
  const std::string name = std::string(function.name) + "()";
  check_argument_count(function, expr);
  if (function.is_aggregate()) {
    check_aggregate_allowed(expr);
  } else if (expr.flag) {
    throw Error(faults::invalid_aggregation, "DISTINCT specified, but " + name + " is no aggregate")
        .at(expr.span.begin);
  }
  if (function.has(Function::volatile_)) ++volatile_calls_;

  const Override nested(aggregates_, function.is_aggregate() ? Aggregates::Nested : aggregates_);
  bound::Expr call = bind_operands(Op::Call, expr, function.result);
  call.function = &function;
  if (ExprPtr position = bind_csv_position(call)) return position;
  for (size_t i = 0; i < call.args.size(); ++i) {
    require_type(*call.args[i], function.parameter(i), "argument of " + name);
  }
  if (function.is_aggregate()) {
    call.op = Op::Aggregate;
    call.index = expr.flag ? 1 : 0;
    if (bound::any_part(call, [](const bound::Expr& part) { return part.calls("rand"); })) {
      throw Error(faults::not_constant, "rand() cannot be used within an aggregate")
          .at(expr.span.begin);
    }
  } else if (call.calls("coalesce")) {
    call.op = Op::Coalesce;
  }
  refine_type(call);
  return bound::share(std::move(call));
}

}  // namespace tendril::binder
