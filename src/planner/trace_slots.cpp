// Liveness analysis: from the last step to the first, the slots that something still reads.
#include <algorithm>
#include <set>

#include "planner/parts.h"
#include "planner/passes.h"
#include "value/interrupts.h"

namespace tendril::plan {
namespace {

using Live = std::set<Slot>;

const Slots& trace(Pipeline& pipeline, const Slots& wanted);

void add(Live& live, const Slots& slots) { live.insert(slots.begin(), slots.end()); }

// Removes the outputs from the live slots, and returns those that were among them.
Slots take(Live& live, Slots outputs) {
  std::erase_if(outputs, [&](Slot slot) { return live.erase(slot) == 0; });
  std::sort(outputs.begin(), outputs.end());
  return outputs;
}

template <class T>
Live inputs_of(T& operation) {
  Live used;
  add(used, direct_inputs(operation));
  for_each_expression(operation, [&](ExprPtr& expr) { add(used, bound::free_slots(*expr)); });
  return used;
}

void trace_update(Step& step, Update& update, Live& live) {
  Live after = live;
  step.defined = take(after, outputs(step.operation));
  step.kept.assign(after.begin(), after.end());
  for (auto action = update.actions.rbegin(); action != update.actions.rend(); ++action) {
    check_interrupts();
    Live used = inputs_of(*action);
    if (auto* merge = std::get_if<Merge>(&action->what)) {
      add(used, trace(merge->match, merge->match.results));
    } else if (auto* subquery = std::get_if<Subquery>(&action->what)) {
      add(used, trace(subquery->body, subquery->body.results));
    }
    const Slots made = outputs(*action);
    take(used, made);
    action->used.assign(used.begin(), used.end());
    action->defined = take(live, made);
    add(live, action->used);
  }
  step.used.assign(live.begin(), live.end());
}

void trace_branches(Apply& apply, const Slots& defined, Live& used) {
  for (Pipeline& branch : apply.branches) {
    Slots wanted;
    for (size_t i = 0; i < apply.outputs.size(); ++i) {
      if (std::binary_search(defined.begin(), defined.end(), apply.outputs[i])) {
        wanted.push_back(branch.results[i]);
      }
    }
    if (apply.origin != no_slot) wanted.push_back(apply.origin);
    add(used, trace(branch, wanted));
  }
  used.erase(apply.origin);
}

void trace_step(Step& step, Live& live) {
  if (auto* update = std::get_if<Update>(&step.operation)) return trace_update(step, *update, live);
  if (auto* project = std::get_if<Project>(&step.operation); project && project->only_if_used) {
    std::erase_if(project->items,
                  [&](const Assignment& item) { return !live.contains(item.slot); });
  }
  const Slots made = outputs(step.operation);
  step.defined = take(live, made);
  step.kept.assign(live.begin(), live.end());

  Live used = inputs_of(step.operation);
  if (auto* apply = std::get_if<Apply>(&step.operation)) trace_branches(*apply, step.defined, used);
  if (std::holds_alternative<Nearest>(step.operation)) {
    for_each_pipeline(step.operation, [&](Pipeline& way) { add(used, trace(way, step.defined)); });
  }
  // Only a grouping key is both read and set.
  if (!std::holds_alternative<Aggregate>(step.operation)) take(used, made);
  take(used, scratch_slots(step.operation));
  step.used.assign(used.begin(), used.end());
  add(live, step.used);
}

// Returns the slots that the pipeline needs from outside.
const Slots& trace(Pipeline& pipeline, const Slots& wanted) {
  check_depth();
  Live live(wanted.begin(), wanted.end());
  for (auto step = pipeline.steps.rbegin(); step != pipeline.steps.rend(); ++step) {
    check_interrupts();
    trace_step(*step, live);
    step->held.assign(live.begin(), live.end());
  }
  std::erase_if(pipeline.steps, [](const Step& step) {
    const auto* project = std::get_if<Project>(&step.operation);
    return project != nullptr && project->items.empty();
  });
  return pipeline.steps.front().kept;
}

}  // namespace

void trace_slots(Pipeline& pipeline) { trace(pipeline, pipeline.results); }

}  // namespace tendril::plan
