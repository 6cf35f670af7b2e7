// The expressions that go through a list, a path or the rows of a subquery.
#include "executor/evaluate.h"
#include "executor/row_set.h"
#include "executor/runner.h"
#include "value/faults.h"
#include "value/interrupts.h"
#include "value/operators.h"

namespace tendril::executor {
namespace {

Value comprehend(const Expr& expr, ListView list, Context& context, size_t row) {
  ValueList items;
  for (const Value& item : list) {
    check_interrupts();
    context.frame.set(expr.locals[0], row, item);
    if (expr.args[1] && !holds(*expr.args[1], context, row)) continue;
    items.push_back(expr.args[2] ? evaluate(*expr.args[2], context, row) : item);
  }
  return Value::list(std::move(items));
}

Value reduce(const Expr& expr, ListView list, Context& context, size_t row) {
  Value total = evaluate(*expr.args[1], context, row);
  for (const Value& item : list) {
    check_interrupts();
    context.frame.set(expr.locals[0], row, item);
    context.frame.set(expr.locals[1], row, std::move(total));
    total = evaluate(*expr.args[2], context, row);
  }
  return total;
}

Value quantify(const Expr& expr, ListView list, Context& context, size_t row) {
  // Each quantifier is settled once it has seen enough items of one truth.
  const Truth sought = expr.op == Op::All ? Truth::False : Truth::True;
  const size_t enough = expr.op == Op::Single ? 2 : 1;
  size_t seen = 0;
  bool unsure = false;
  for (const Value& item : list) {
    check_interrupts();
    context.frame.set(expr.locals[0], row, item);
    const Truth truth = truth_of(*expr.args[1], context, row);
    if (truth == sought && ++seen == enough) return Value::boolean(expr.op == Op::Any);
    unsure = unsure || truth == Truth::Unknown;
  }
  if (unsure) return {};
  return Value::boolean(expr.op == Op::Single ? seen == 1 : expr.op != Op::Any);
}

Value join_path(const Expr& expr, Context& context, size_t row) {
  ValueList elements;
  for (const ExprPtr& arg : expr.args) {
    Value part = evaluate(*arg, context, row);
    if (part.is_null()) return {};
    if (part.is(Type::Path)) {
      elements.insert(elements.end(), part.as_path().begin() + 1, part.as_path().end());
    } else {
      elements.push_back(std::move(part));
    }
  }
  return Value::path(std::move(elements));
}

// Lends the frame's columns of a subquery's imports to the subquery, which overwrites them.
class Loan {
 public:
  Loan(Rows& keeper, Frame& frame) : keeper_(keeper), frame_(frame) { keeper_.swap(frame_); }
  Loan(const Loan&) = delete;
  Loan& operator=(const Loan&) = delete;
  ~Loan() { keeper_.swap(frame_); }

 private:
  Rows& keeper_;
  Frame& frame_;
};

// Values of these types are equal exactly when they are equivalent.
constexpr TypeSet hashable = types::entity | TypeSet{Type::Integer, Type::String, Type::Boolean};

bool is_same_list(const Value& a, const Value& b) {
  return a.is(Type::List) && a.as_list().items().data() == b.as_list().items().data();
}

}  // namespace

Value compute_iteration(const Expr& expr, Context& context, size_t row) {
  const Value list = evaluate(*expr.args[0], context, row);
  if (list.is_null()) return {};
  const ListView items = operators::items_of(list);
  if (expr.op == Op::Comprehension) return comprehend(expr, items, context, row);
  if (expr.op == Op::Reduce) return reduce(expr, items, context, row);
  return quantify(expr, items, context, row);
}

Value compute_path(const Expr& expr, Context& context, size_t row) {
  if (expr.op == Op::Path) return join_path(expr, context, row);
  const Value path = evaluate(*expr.args[0], context, row);
  const std::span<const Value> elements = path.as_path();
  const size_t period = expr.op == Op::GroupVariable ? expr.period : expr.locals.size() - 1;
  ValueList items;
  for (size_t first = 0; first + 1 < elements.size(); first += period) {
    if (expr.op == Op::GroupVariable) {
      items.push_back(elements[first + expr.index]);
      continue;
    }
    for (size_t i = 0; i <= period; ++i)
      context.frame.set(expr.locals[i], row, elements[first + i]);
    if (!holds(*expr.args[1], context, row)) return Value::boolean(false);
  }
  return expr.op == Op::GroupVariable ? Value::list(std::move(items)) : Value::boolean(true);
}

Value compute_subquery(const Expr& expr, Context& context, size_t row) {
  context.graph();
  Runner& runner = context.subquery(expr.index);
  Rows& arguments = runner.start(1);
  for (size_t i = 0; i < expr.args.size(); ++i) {
    if (Column* column = arguments.find(expr.locals[i])) {
      column->push_back(evaluate(*expr.args[i], context, row));
    }
  }
  const Loan loan(runner.displaced(), context.frame);
  if (expr.op == Op::Exists) return Value::boolean(runner.next() > 0);
  const Slot result = runner.pipeline().results[0];
  if (expr.op == Op::Scalar) return runner.next() > 0 ? context.frame.at(result, 0) : Value();
  ValueList items;
  while (const size_t count = runner.next()) {
    const Value* values = context.frame.column(result).data();
    items.insert(items.end(), values, values + count);
  }
  return Value::list(std::move(items));
}

Value compute_in(const Expr& expr, Context& context, size_t row) {
  constexpr size_t longest_to_scan = 16;
  const Value item = evaluate(*expr.args[0], context, row);
  const Value list = evaluate(*expr.args[1], context, row);
  if (!hashable.contains(item.type()) || !list.is(Type::List) ||
      list.as_list().size() <= longest_to_scan || list.as_list().is_packed()) {
    return operators::in_list(item, list);
  }

  auto entry = std::find_if(context.memberships.begin(), context.memberships.end(),
                            [&](const auto& other) { return other.first == &expr; });
  if (entry == context.memberships.end()) {
    entry = context.memberships.emplace(entry, &expr, Context::Membership{});
  }
  Context::Membership& known = entry->second;
  if (!is_same_list(known.list, list)) {
    known = {list, nullptr};
    return operators::in_list(item, list);
  }
  if (!known.items) {
    auto items = std::make_unique<RowSet>(1);
    for (const Value& member : list.as_list().items()) {
      check_interrupts();
      items->insert(&member);
      known.has_null = known.has_null || member.is_null();
    }
    known.items = std::move(items);
  }
  const bool found = known.items->find(&item).has_value();
  return found || !known.has_null ? Value::boolean(found) : Value();
}

}  // namespace tendril::executor
