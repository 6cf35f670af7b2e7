// Puts a Screen between a scan and the Fetch whose values the next filters compare.
#include <algorithm>

#include "planner/parts.h"
#include "planner/passes.h"
#include "value/compare.h"
#include "value/interrupts.h"

namespace tendril::plan {
namespace {

using bound::Op;

unsigned mirrored(unsigned outcomes) {
  return (outcomes & outcome_equal) | ((outcomes & outcome_less) != 0 ? outcome_greater : 0) |
         ((outcomes & outcome_greater) != 0 ? outcome_less : 0);
}

std::optional<Screen::Test> screen_test(const ExprPtr& condition, const Fetch& fetch) {
  const auto test_of = [&](const bound::Expr& subject, unsigned accepted,
                           const ExprPtr& operand) -> std::optional<Screen::Test> {
    const auto slot = std::ranges::find(fetch.slots, subject.slot);
    if (subject.op != Op::Variable || slot == fetch.slots.end() || !is_invariant(*operand)) {
      return std::nullopt;
    }
    return Screen::Test{fetch.keys[slot - fetch.slots.begin()], accepted, operand};
  };
  if (const unsigned accepted = accepted_outcomes(condition->op)) {
    const std::vector<ExprPtr>& args = condition->args;
    const std::optional<Screen::Test> test = test_of(*args[0], accepted, args[1]);
    return test ? test : test_of(*args[1], mirrored(accepted), args[0]);
  }
  const bool is_negated = condition->op == Op::Not;
  return test_of(is_negated ? *condition->args[0] : *condition, outcome_equal,
                 bound::make_constant(Value::boolean(!is_negated)));
}

std::vector<Screen::Test> screen_tests(const Fetch& fetch, std::span<const Step> next) {
  std::vector<Screen::Test> tests;
  for (const Step& step : next) {
    const auto* filter = std::get_if<Filter>(&step.operation);
    if (filter == nullptr) break;
    const std::optional<Screen::Test> test = screen_test(filter->condition, fetch);
    // A later filter may never be reached, so its operand must not be one that can fail.
    if (test && (&step == next.data() || test->operand->args.empty())) tests.push_back(*test);
  }
  return tests;
}

}  // namespace

void place_screens(Pipeline& pipeline) {
  check_depth();
  std::vector<Step>& steps = pipeline.steps;
  Slot scanned = no_slot;
  for (size_t at = 1; at < steps.size(); ++at) {
    Operation& operation = steps[at].operation;
    for_each_pipeline(operation, place_screens);
    if (std::holds_alternative<LabelFilter>(operation)) continue;
    const auto* scan = std::get_if<NodeScan>(&operation);
    const Slot node = std::exchange(scanned, scan != nullptr ? scan->node : no_slot);
    const auto* fetch = std::get_if<Fetch>(&operation);
    if (fetch == nullptr || fetch->entity != node) continue;
    Screen screen{node, screen_tests(*fetch, std::span(steps).subspan(at + 1))};
    if (screen.tests.empty()) continue;
    // It may pass every row, and then costs next to nothing.
    steps.insert(steps.begin() + static_cast<ptrdiff_t>(at),
                 {std::move(screen), steps[at].rows, 0});
  }
}

}  // namespace tendril::plan
