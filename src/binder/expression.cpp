#include "binder/expression.h"

#include <algorithm>

#include "value/compare.h"
#include "value/interrupts.h"

namespace tendril::bound {
namespace {

using Renames = std::vector<std::pair<Slot, Slot>>;

bool same_constant(const Value& a, const Value& b) {
  if (a.type() != b.type() || !equivalent(a, b)) return false;
  if (a.is(Type::List)) {
    for (size_t i = 0; i < a.as_list().size(); ++i) {
      if (!same_constant(a.as_list()[i], b.as_list()[i])) return false;
    }
  }
  return true;
}

bool same_renamed(const Expr& a, const Expr& b, Renames& renames) {
  check_depth();
  check_interrupts();
  if (a.op != b.op) return false;
  if (a.op == Op::Variable) {
    return a.slot == b.slot ||
           std::find(renames.begin(), renames.end(), std::pair(a.slot, b.slot)) != renames.end();
  }
  // A subquery's name is its text.
  if (a.name != b.name || a.index != b.index || a.period != b.period || a.function != b.function ||
      a.args.size() != b.args.size() || a.locals.size() != b.locals.size() ||
      !same_constant(a.value, b.value)) {
    return false;
  }
  for (size_t i = 0; i < a.locals.size(); ++i) renames.emplace_back(a.locals[i], b.locals[i]);
  for (size_t i = 0; i < a.args.size(); ++i) {
    if (a.args[i] && b.args[i] ? !same_renamed(*a.args[i], *b.args[i], renames)
                               : a.args[i] != b.args[i]) {
      return false;
    }
  }
  return true;
}

}  // namespace

ExprPtr share(Expr expr) { return std::make_shared<const Expr>(std::move(expr)); }

ExprPtr make_constant(Value value, uint32_t offset) {
  Expr expr{.op = Op::Constant, .offset = offset, .type = value.type()};
  if (value.is(Type::List)) {
    expr.element = {};
    for (const Value& item : value.as_list()) expr.element = expr.element | item.type();
  }
  expr.value = std::move(value);
  return share(std::move(expr));
}

ExprPtr make(Op op, std::vector<ExprPtr> args, TypeSet type) {
  const uint32_t offset = !args.empty() && args[0] ? args[0]->offset : 0;
  return share({.op = op, .offset = offset, .type = type, .args = std::move(args)});
}

ExprPtr connect(Op op, std::vector<ExprPtr> operands) {
  return operands.size() == 1 ? operands[0] : make(op, std::move(operands), Type::Boolean);
}

void split_conjunction(const ExprPtr& predicate, std::vector<ExprPtr>& conjuncts) {
  check_depth();
  if (predicate->op != Op::And) return conjuncts.push_back(predicate);
  for (const ExprPtr& operand : predicate->args) split_conjunction(operand, conjuncts);
}

bool any_part(const Expr& expr, const std::function<bool(const Expr&)>& test) {
  check_depth();
  check_interrupts();
  return test(expr) || std::any_of(expr.args.begin(), expr.args.end(),
                                   [&](const ExprPtr& arg) { return arg && any_part(*arg, test); });
}

Expr rewrite_operands(const Expr& expr, const std::function<ExprPtr(const ExprPtr&)>& replace) {
  Expr copy = expr;
  for (ExprPtr& arg : copy.args) arg = rewrite(arg, replace);
  return copy;
}

ExprPtr rewrite(const ExprPtr& expr, const std::function<ExprPtr(const ExprPtr&)>& replace) {
  if (!expr) return nullptr;
  check_depth();
  check_interrupts();
  if (ExprPtr replacement = replace(expr)) return replacement;
  if (expr->args.empty()) return expr;
  Expr copy = rewrite_operands(*expr, replace);
  return copy.args == expr->args ? expr : share(std::move(copy));
}

std::vector<Slot> free_slots(const Expr& expr) {
  std::vector<Slot> slots;
  std::vector<Slot> locals;
  any_part(expr, [&](const Expr& part) {
    if (part.op == Op::Variable) slots.push_back(part.slot);
    if (!part.query) locals.insert(locals.end(), part.locals.begin(), part.locals.end());
    return false;
  });
  std::sort(slots.begin(), slots.end());
  slots.erase(std::unique(slots.begin(), slots.end()), slots.end());
  std::sort(locals.begin(), locals.end());
  std::erase_if(slots,
                [&](Slot slot) { return std::binary_search(locals.begin(), locals.end(), slot); });
  return slots;
}

bool same(const Expr& a, const Expr& b) {
  Renames renames;
  return same_renamed(a, b, renames);
}

bool is_volatile(const Expr& expr) {
  return any_part(expr, [](const Expr& part) {
    return part.calls_volatile ||
           (part.function != nullptr && part.function->has(Function::volatile_));
  });
}

bool has_aggregate(const Expr& expr) {
  return any_part(expr, [](const Expr& part) { return part.op == Op::Aggregate; });
}

}  // namespace tendril::bound
