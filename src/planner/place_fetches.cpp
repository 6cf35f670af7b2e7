// Replaces reads of `entity.key` by slots that a Fetch step fills for a whole batch.
#include <algorithm>
#include <map>
#include <unordered_map>

#include "planner/costs.h"
#include "planner/expression_text.h"
#include "planner/parts.h"
#include "planner/passes.h"
#include "value/interrupts.h"

namespace tendril::plan {
namespace {

using bound::Op;

class FetchPlacer {
 public:
  FetchPlacer(Pipeline& pipeline, Plan& plan) : steps_(pipeline.steps), plan_(plan) {}

  // Rewrites the expressions of step `at`. All earlier steps have been passed.
  void rewrite_step(size_t at) {
    Operation& operation = steps_[at].operation;
    const Slots scratch = scratch_slots(operation);
    const Slots made = outputs(operation);
    const bool is_aggregate = std::holds_alternative<Aggregate>(operation);
    for_each_expression(operation, [&](ExprPtr& expr) {
      Slots columns = bound::free_slots(*expr);
      std::erase_if(columns, [&](Slot slot) {
        return contains(scratch, slot) || (!is_aggregate && contains(made, slot));
      });
      expr = bound::rewrite(expr, [&](const ExprPtr& part) -> ExprPtr {
        if (part->op != Op::Property) return nullptr;
        const bound::Expr& subject = *part->args[0];
        const TypeSet type = subject.type.without(Type::Null);
        if (subject.op != Op::Variable || !contains(columns, subject.slot) ||
            (type != Type::Node && type != Type::Relationship)) {
          return nullptr;
        }
        return bound::make_variable(slot_for(subject.slot, part->name, at), plan_.variables,
                                    part->offset);
      });
    });
  }

  void pass_step(size_t at) {
    const Operation& operation = steps_[at].operation;
    if (std::holds_alternative<Aggregate>(operation) || std::holds_alternative<Update>(operation)) {
      fetches_.clear();  // what was fetched is lost or stale
      earliest_ = at;
    }
    // A step that holds or cuts short its input makes it costly to fetch before it.
    if (std::holds_alternative<Sort>(operation) || std::holds_alternative<Page>(operation)) {
      earliest_ = at;
    }
    for (const Slot slot : outputs(operation)) defined_at_[slot] = at;
  }

  void insert_steps() {
    std::vector<Step> steps;
    auto next = placed_.begin();
    for (size_t at = 0; at < steps_.size(); ++at) {
      const double rows = steps_[at].rows;
      steps.push_back(std::move(steps_[at]));
      for (; next != placed_.end() && next->first == at; ++next) {
        steps.push_back({std::move(next->second), rows, rows * cost::property});
      }
    }
    steps_ = std::move(steps);
  }

 private:
  using Placed = std::multimap<size_t, Fetch>;  // by the step that it follows

  static bool contains(const Slots& slots, Slot slot) {
    return std::find(slots.begin(), slots.end(), slot) != slots.end();
  }

  Slot slot_for(Slot entity, const std::string& key, size_t user) {
    std::vector<Placed::iterator>& fetches = fetches_[entity];
    for (const auto& placed : fetches) {
      const Fetch& fetch = placed->second;
      const auto found = std::find(fetch.keys.begin(), fetch.keys.end(), key);
      if (found != fetch.keys.end()) return fetch.slots[found - fetch.keys.begin()];
    }

    const size_t first = std::max(earliest_, defined_at_[entity]);
    size_t best = user - 1;
    for (size_t at = best; at-- > first;) {
      if (steps_[at].rows < steps_[best].rows) best = at;
    }
    // Reading one more key of a row costs much less than finding the row again.
    constexpr double worth_sharing = 3;
    if (fetches.empty() || steps_[fetches.back()->first].rows > worth_sharing * steps_[best].rows) {
      fetches.push_back(placed_.emplace(best, Fetch{entity, {}, {}}));
    }
    Fetch& fetch = fetches.back()->second;
    fetch.keys.push_back(key);
    fetch.slots.push_back(plan_.new_slot(types::any, name_of(entity, plan_) + "." + key));
    return fetch.slots.back();
  }

  std::vector<Step>& steps_;
  Plan& plan_;
  Placed placed_;
  std::unordered_map<Slot, std::vector<Placed::iterator>> fetches_;
  std::unordered_map<Slot, size_t> defined_at_;
  size_t earliest_ = 0;
};

}  // namespace

void place_fetches(Pipeline& pipeline, Plan& plan, bool deletes, bool after_write) {
  check_depth();
  FetchPlacer placer(pipeline, plan);
  for (size_t at = 1; at < pipeline.steps.size(); ++at) {
    Operation& operation = pipeline.steps[at].operation;
    if (!(deletes && after_write)) placer.rewrite_step(at);
    after_write = after_write || std::holds_alternative<Update>(operation);
    for_each_pipeline(operation,
                      [&](Pipeline& inner) { place_fetches(inner, plan, deletes, after_write); });
    placer.pass_step(at);
  }
  placer.insert_steps();
}

}  // namespace tendril::plan
