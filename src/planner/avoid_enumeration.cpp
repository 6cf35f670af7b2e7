// Counting matches instead of listing them, and searching breadth-first for distinct ends.
#include <algorithm>

#include "planner/parts.h"
#include "planner/passes.h"
#include "value/interrupts.h"

namespace tendril::plan {
namespace {

// What the steps still to come make of a row that occurs several times.
struct Consumer {
  bool ignores_repeats = false;
  Slots* weights = nullptr;  // where to list a slot that says how many rows one stands for
  bool ignores_order = false;
};

bool defines(const Step& step, Slot slot) {
  return std::binary_search(step.defined.begin(), step.defined.end(), slot);
}

bool calls_volatile(Operation& operation) {
  bool found = false;
  for_each_expression(operation,
                      [&](ExprPtr& expr) { found = found || bound::is_volatile(*expr); });
  return found;
}

Consumer consumer_of(Aggregate& aggregate) {
  const auto ignores_repeats = [](const Assignment& call) {
    return call.value->index != 0 || call.value->calls("min") || call.value->calls("max");
  };
  if (std::all_of(aggregate.calls.begin(), aggregate.calls.end(), ignores_repeats)) return {true};
  const auto collects = [](const Assignment& call) { return call.value->calls("collect"); };
  return {false, &aggregate.weights,
          std::none_of(aggregate.calls.begin(), aggregate.calls.end(), collects)};
}

// The consumer of the rows that go into the operation.
Consumer consumer_before(Operation& operation, const Consumer& after) {
  if (calls_volatile(operation)) return {};
  return std::visit(
      Overloads{
          [](Aggregate& aggregate) { return consumer_of(aggregate); },
          [](Distinct& /*step*/) { return Consumer{true}; },
          [&](Sort& sort) { return sort.limit ? Consumer{} : after; },
          [&](Expand& expand) {
            const bool regroups = expand.yield == Expand::Yield::CountedTargets;
            return regroups ? Consumer{false, &expand.weights, true} : after;
          },
          [](Cutoff& /*step*/) { return Consumer{}; }, [](Page& /*step*/) { return Consumer{}; },
          [](Call& /*step*/) { return Consumer{}; }, [](Update& /*step*/) { return Consumer{}; },
          [&](Apply& apply) { return apply.origin != no_slot ? after : Consumer{}; },
          [&](auto& /*treats_rows_singly*/) { return after; }},
      operation);
}

void simplify(Step& step, Expand& expand, const Consumer& consumer, Plan& plan, double rows_in) {
  if (defines(step, expand.edge.relationship)) return;
  if (!consumer.ignores_repeats && consumer.weights == nullptr) return;
  // While the start is kept, only parallel relationships would give equal rows.
  const bool drops_start = !std::binary_search(step.kept.begin(), step.kept.end(), expand.from);
  if (!defines(step, expand.to)) {
    expand.yield = Expand::Yield::Count;
    step.rows = std::min(step.rows, rows_in);
  } else if (drops_start && consumer.ignores_repeats) {
    expand.yield = Expand::Yield::NewTargets;
  } else if (drops_start && consumer.ignores_order && rows_in > 1) {
    expand.yield = Expand::Yield::CountedTargets;
  } else {
    return;
  }
  if (consumer.weights == nullptr) return;
  expand.weight = plan.new_slot(Type::Integer);
  consumer.weights->push_back(expand.weight);
}

// Every node within reach is the end of some trail, as long as no trail is too short to count.
void simplify(const Step& step, Walk& walk, const Consumer& consumer) {
  const Segment& segment = walk.segments[0];
  walk.ends_only =
      consumer.ignores_repeats && !defines(step, segment.path) && segment.moves.size() == 1 &&
      segment.repetition.min <= 1 &&
      (segment.moves[0].conditions.empty() || segment.moves[0].edge.direction != Direction::Both);
}

}  // namespace

void avoid_enumeration(Pipeline& pipeline, Plan& plan, bool repeats_matter) {
  check_depth();
  Consumer consumer{!repeats_matter};
  for (size_t i = pipeline.steps.size() - 1; i > 0; --i) {
    Step& step = pipeline.steps[i];
    if (auto* expand = std::get_if<Expand>(&step.operation)) {
      simplify(step, *expand, consumer, plan, pipeline.steps[i - 1].rows);
    } else if (auto* walk = std::get_if<Walk>(&step.operation)) {
      simplify(step, *walk, consumer);
    }
    const auto* apply = std::get_if<Apply>(&step.operation);
    const bool may_drop_repeats =
        apply != nullptr && (consumer.ignores_repeats || apply->keeps != Apply::Keeps::Results);
    for_each_pipeline(step.operation,
                      [&](Pipeline& inner) { avoid_enumeration(inner, plan, !may_drop_repeats); });
    consumer = consumer_before(step.operation, consumer);
  }
}

}  // namespace tendril::plan
