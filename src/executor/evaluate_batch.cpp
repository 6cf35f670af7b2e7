// Computing an expression for a whole batch, with short cuts for the commonest conditions.
#include "executor/evaluate.h"
#include "planner/parts.h"

namespace tendril::executor {
namespace {

// A column, or one value for all rows.
struct Operand {
  const Value* values = nullptr;
  size_t stride = 0;
};

Operand operand_at_hand(const Expr& expr, Context& context) {
  if (expr.op == Op::Variable) return {context.frame.column(expr.slot).data(), 1};
  if (expr.op == Op::Constant) return {&expr.value};
  if (expr.op == Op::Parameter) return {&context.parameters[expr.index]};
  return {};
}

template <class F>
void select_where(size_t count, RowNumbers& rows, F test) {
  rows.resize(count);
  uint32_t* const places = rows.data();
  size_t kept = 0;
  for (uint32_t row = 0; row < count; ++row) {
    places[kept] = row;
    kept += test(row) ? 1 : 0;
  }
  rows.resize(kept);
}

}  // namespace

const Value* evaluate_all(const Expr& expr, Context& context, size_t count, Column& storage) {
  if (expr.op == Op::Variable) return context.frame.column(expr.slot).data();
  if (storage.size() < count) storage.resize(count);
  for (size_t row = 0; row < count; ++row) storage[row] = compute(expr, context, row);
  return storage.data();
}

void select_rows(const Expr& condition, Context& context, size_t count, RowNumbers& rows) {
  if (const unsigned accepted = plan::accepted_outcomes(condition.op)) {
    const Operand left = operand_at_hand(*condition.args[0], context);
    const Operand right = operand_at_hand(*condition.args[1], context);
    if (left.values != nullptr && right.values != nullptr) {
      return select_where(count, rows, [&, left, right](size_t row) {
        const Value& a = left.values[row * left.stride];
        const Value& b = right.values[row * right.stride];
        const std::optional<int> outcome = compare_plainly(a, b);
        return outcome ? (accepted >> (*outcome + 1) & 1) != 0 : holds(condition, context, row);
      });
    }
  }
  const bool negated = condition.op == Op::Not;
  const Expr& test = negated ? *condition.args[0] : condition;
  if (test.op == Op::IsNull && test.args[0]->op == Op::Variable) {
    const Value* const values = context.frame.column(test.args[0]->slot).data();
    return select_where(count, rows, [=](size_t row) { return values[row].is_null() != negated; });
  }
  select_where(count, rows, [&](size_t row) { return holds(condition, context, row); });
}

}  // namespace tendril::executor
