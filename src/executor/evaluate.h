// Computing an expression for one row of the frame.
#pragma once

#include "executor/context.h"
#include "value/compare.h"

namespace tendril::executor {

using bound::Expr;
using bound::ExprPtr;
using bound::Op;

Value compute(const Expr& expr, Context& context, size_t row);

// Copies nothing where the value is at hand. Otherwise the result refers to `storage`.
inline const Value& evaluate(const Expr& expr, Context& context, size_t row, Value& storage) {
  if (expr.op == Op::Variable) return context.frame.at(expr.slot, row);
  if (expr.op == Op::Constant) return expr.value;
  if (expr.op == Op::Parameter) return context.parameters[expr.index];
  return storage = compute(expr, context, row);
}

inline Value evaluate(const Expr& expr, Context& context, size_t row) {
  return expr.op == Op::Variable ? context.frame.at(expr.slot, row) : compute(expr, context, row);
}

// The values for the first rows of the frame. The result may refer to `storage`.
const Value* evaluate_all(const Expr& expr, Context& context, size_t count, Column& storage);
// Sets `rows` to those of the first rows of the frame for which the condition holds.
void select_rows(const Expr& condition, Context& context, size_t count, RowNumbers& rows);

// -1, 0 or 1, for two values of one type that has a plain order.
[[gnu::always_inline]] inline std::optional<int> compare_plainly(const Value& a, const Value& b) {
  const auto sign = [](auto x, auto y) {
    return static_cast<int>(x > y) - static_cast<int>(x < y);
  };
  if (a.type() != b.type()) return std::nullopt;
  if (a.is(Type::Integer)) return sign(a.as_integer(), b.as_integer());
  if (a.is(Type::Boolean)) return sign(a.as_boolean(), b.as_boolean());
  if (a.is(Type::String)) return sign(a.as_string().compare(b.as_string()), 0);
  return std::nullopt;
}

inline int order_quickly(const Value& a, const Value& b) {
  const std::optional<int> plain = compare_plainly(a, b);
  return plain ? *plain : order(a, b);
}

enum class Truth : uint8_t { False, True, Unknown };
// Throws if the value is not a boolean, a list or null. A list is true unless it is empty.
Truth truth_of(const Expr& condition, Context& context, size_t row);
inline bool holds(const Expr& condition, Context& context, size_t row) {
  return truth_of(condition, context, row) == Truth::True;
}
bool all_hold(const std::vector<ExprPtr>& conditions, Context& context, size_t row);

// The argument of SKIP or its kin, if it has one.
std::optional<size_t> row_count(const ExprPtr& count, std::string_view keyword, Context& context);

// Throws unless argument `index` of the call may be the value.
void check_argument(const Expr& call, size_t index, const Value& value);
// Throws unless the value is null or has one of the types. `role` is as in "target of SET".
void require_type(const Value& value, TypeSet type, std::string_view role, uint32_t offset);
// Appends the names in a string or a list of strings.
void append_names(const Value& names, uint32_t offset, std::vector<std::string>& out);

// For compute() alone.
Value compute_iteration(const Expr& expr, Context& context, size_t row);
Value compute_path(const Expr& expr, Context& context, size_t row);
Value compute_subquery(const Expr& expr, Context& context, size_t row);
Value compute_in(const Expr& expr, Context& context, size_t row);

}  // namespace tendril::executor
