#include "planner/similarity.h"

#include "planner/parts.h"
#include "value/interrupts.h"

namespace tendril::plan {
namespace {

using bound::Op;

constexpr std::string_view cosine_function = "vector.similarity.cosine";
constexpr std::string_view euclidean_function = "vector.similarity.euclidean";

bool is_fixed_number(const bound::Expr& expr) {
  return expr.op == Op::Constant && expr.value.is_number();
}

// The operand with which the expression rises, if the others are constants.
std::optional<size_t> rising_operand(const bound::Expr& expr) {
  if (expr.op == Op::Call && expr.calls("round")) {
    const auto is_constant = [](const ExprPtr& arg) { return arg->op == Op::Constant; };
    if (std::all_of(expr.args.begin() + 1, expr.args.end(), is_constant)) return 0;
  }
  if (expr.op != Op::Binary) return std::nullopt;
  const size_t operand = is_fixed_number(*expr.args[0]) ? 1 : 0;
  const bound::Expr& other = *expr.args[1 - operand];
  if (!is_fixed_number(other)) return std::nullopt;
  const bool is_positive = other.value.as_number() > 0;
  const bool rises = expr.name == "+" || (expr.name == "*" && is_positive) ||
                     (operand == 0 && (expr.name == "-" || (expr.name == "/" && is_positive)));
  return rises ? std::optional(operand) : std::nullopt;
}

void add_readings(const ExprPtr& call, std::vector<Similarity>& readings) {
  for (const size_t side : {0, 1}) {
    const bound::Expr& stored = *call->args[side];
    const ExprPtr& vector = call->args[1 - side];
    if (stored.op == Op::Property && stored.args[0]->op == Op::Variable &&
        !bound::is_volatile(*vector)) {
      readings.push_back(
          {call, stored.args[0]->slot, stored.name, vector, call->calls(cosine_function)});
    }
  }
}

}  // namespace

std::optional<Scores::Rising> Scores::rising(const ExprPtr& expr) const {
  check_depth();
  if (expr->op == Op::Variable) {
    const ExprPtr& defined = definition(expr, steps_);
    return defined != expr ? rising(defined) : std::nullopt;
  }
  if (expr->calls(cosine_function) || expr->calls(euclidean_function)) return Rising{expr, expr};
  const std::optional<size_t> operand = rising_operand(*expr);
  return operand ? rising_in(expr, *operand) : std::nullopt;
}

std::optional<Scores::Rising> Scores::rising_in(const ExprPtr& expr, size_t operand) const {
  const std::optional<Rising> inner = rising(expr->args[operand]);
  if (!inner) return std::nullopt;
  bound::Expr whole = *expr;
  whole.args[operand] = inner->whole;
  return Rising{bound::share(std::move(whole)), inner->call};
}

std::optional<Scores::Rising> Scores::sort_key(const Step& step) const {
  const auto* sort = std::get_if<Sort>(&step.operation);
  if (sort == nullptr || !sort->limit || sort->keys.size() != 1 || !sort->keys[0].descending) {
    return std::nullopt;
  }
  return rising(sort->keys[0].value);
}

std::vector<Scores::Rising> Scores::lower_bounds(const Step& step) const {
  std::vector<ExprPtr> conjuncts;
  if (const auto* filter = std::get_if<Filter>(&step.operation)) {
    bound::split_conjunction(filter->condition, conjuncts);
  }
  std::vector<Rising> bounds;
  for (const ExprPtr& test : conjuncts) {
    const bool is_greater = test->op == Op::Greater || test->op == Op::GreaterEqual;
    const bool is_less = test->op == Op::Less || test->op == Op::LessEqual;
    if ((!is_greater && !is_less) || bound::is_volatile(*test)) continue;
    if (auto found = rising_in(test, is_greater ? 0 : 1)) bounds.push_back(std::move(*found));
  }
  return bounds;
}

std::vector<Similarity> Scores::sought_by(const Step& step) const {
  std::vector<Similarity> readings;
  if (const std::optional<Rising> key = sort_key(step)) add_readings(key->call, readings);
  for (const Rising& test : lower_bounds(step)) add_readings(test.call, readings);
  return readings;
}

bool Scores::is_top_by(const Step& step, const Similarity& similarity) const {
  const std::optional<Rising> key = sort_key(step);
  return key && bound::same(*key->call, *similarity.call);
}

std::vector<ExprPtr> Scores::thresholds(const Step& step, const Similarity& similarity,
                                        const ExprPtr& score) const {
  std::vector<ExprPtr> tests;
  for (const Rising& test : lower_bounds(step)) {
    if (!bound::same(*test.call, *similarity.call)) continue;
    tests.push_back(bound::rewrite(
        test.whole, [&](const ExprPtr& part) { return part == test.call ? score : nullptr; }));
  }
  return tests;
}

}  // namespace tendril::plan
