// Lets a node stand for its unique key, so that grouping, counting and excluding by that key read
// no property. Nodes that lack the key would all count as one, so the plan assumes that there are
// none.
#include <algorithm>

#include "planner/parts.h"
#include "planner/passes.h"
#include "planner/pattern_graph.h"
#include "value/interrupts.h"

namespace tendril::plan {
namespace {

using bound::Op;

bool is_property_of_variable(const bound::Expr& expr) {
  return expr.op == Op::Property && expr.args[0]->op == Op::Variable;
}

class KeyRewriter {
 public:
  KeyRewriter(std::vector<Step>& steps, Environment& environment)
      : steps_(steps), environment_(environment) {}

  void run() {
    for (at_ = 1; at_ < steps_.size(); ++at_) {
      check_interrupts();
      if (auto* filter = std::get_if<Filter>(&steps_[at_].operation)) {
        compare_nodes(filter->condition);
      } else if (auto* aggregate = std::get_if<Aggregate>(&steps_[at_].operation)) {
        for (Assignment& call : aggregate->calls) count_nodes(call.value);
        project_after(group_by_nodes(aggregate->keys));
      }
    }
  }

 private:
  // The unique index on the property, if an earlier step has made sure of its node's label.
  const IndexDefinition* unique_index(const bound::Expr& property) const {
    if (!is_property_of_variable(property)) return nullptr;
    const Slot node = property.args[0]->slot;
    if (environment_.plan.variable(node).type.without(Type::Null) != Type::Node) return nullptr;
    for (const IndexDefinition& index : environment_.schema.indexes()) {
      const SchemaTarget& target = index.target;
      const auto ensures_label = [&](const Step& step) {
        return std::ranges::count(names_ensured_by(step.operation, node, environment_.schema),
                                  target.labels[0]) > 0;
      };
      if (index.unique && index.online && target.entity == EntityKind::Node &&
          target.keys == std::vector{property.name} &&
          std::any_of(steps_.data(), steps_.data() + at_, ensures_label)) {
        return &index;
      }
    }
    return nullptr;
  }

  bool is_complete(const IndexDefinition* index) const {
    return index != nullptr && environment_.statistics.all_have_key(index->name);
  }

  // The node that a seek has found to have the value as its key, or null. That key is not NaN,
  // which would differ from itself.
  ExprPtr holder_of(const bound::Expr& value, const IndexDefinition& index) const {
    for (size_t at = at_; at-- > 0;) {
      const Operation& operation = steps_[at].operation;
      if (std::holds_alternative<Aggregate>(operation) ||
          std::holds_alternative<Distinct>(operation)) {
        break;
      }
      const auto* seek = std::get_if<Seek>(&operation);
      if (seek == nullptr || seek->index != index.name || seek->keys.empty() ||
          !seek->keys[0].is_exact) {
        continue;
      }
      const bool is_its_key = is_property_of_variable(value) && value.name == seek->keys[0].name &&
                              value.args[0]->slot == seek->slot;
      if (is_its_key || bound::same(*seek->keys[0].value, value)) {
        return bound::make_variable(seek->slot, environment_.plan.variables);
      }
    }
    return nullptr;
  }

  // `a.id <> $id` is `a <> b` after a seek for `(b {id: $id})`.
  void compare_nodes(ExprPtr& condition) const {
    if (condition->op != Op::NotEqual) return;
    for (const size_t side : {0, 1}) {
      const bound::Expr& property = *condition->args[side];
      const IndexDefinition* index = unique_index(property);
      const ExprPtr other =
          index != nullptr ? holder_of(*condition->args[1 - side], *index) : nullptr;
      if (other && is_complete(index)) {
        condition = bound::make(Op::NotEqual, {property.args[0], other}, Type::Boolean);
        return;
      }
    }
  }

  void count_nodes(ExprPtr& call) const {
    if (!call->calls("count") || call->args.empty() || !is_complete(unique_index(*call->args[0]))) {
      return;
    }
    bound::Expr counted = *call;
    counted.args[0] = call->args[0]->args[0];
    call = bound::share(std::move(counted));
  }

  // Returns the keys that are now to be read from the groups' nodes.
  std::vector<Assignment> group_by_nodes(std::vector<Assignment>& keys) const {
    std::vector<Assignment> deferred;
    const std::vector<Assignment> written = keys;
    for (const Assignment& key : written) {
      const auto is_deferred = [&](const Assignment& item) { return item.slot == key.slot; };
      if (std::ranges::any_of(deferred, is_deferred) || !is_complete(unique_index(*key.value))) {
        continue;
      }
      const ExprPtr node = key.value->args[0];
      Plan& plan = environment_.plan;
      const Slot group = plan.new_slot(Type::Node, plan.variable(node->slot).name);
      std::erase_if(keys, [&](const Assignment& other) {
        if (!is_property_of_variable(*other.value) || other.value->args[0]->slot != node->slot) {
          return false;
        }
        bound::Expr property = *other.value;
        property.args[0] = bound::make_variable(group, plan.variables);
        deferred.push_back({other.slot, bound::share(std::move(property))});
        return true;
      });
      keys.push_back({group, node});
    }
    return deferred;
  }

  void project_after(std::vector<Assignment> items) {
    if (items.empty()) return;
    const double rows = steps_[at_].rows;
    steps_.insert(steps_.begin() + static_cast<ptrdiff_t>(++at_),
                  {Project{.items = std::move(items), .only_if_used = true}, rows, rows});
  }

  std::vector<Step>& steps_;
  Environment& environment_;
  size_t at_ = 0;
};

}  // namespace

void use_unique_keys(Pipeline& pipeline, Environment& environment) {
  check_depth();
  KeyRewriter(pipeline.steps, environment).run();
  for (Step& step : pipeline.steps) {
    for_each_pipeline(step.operation,
                      [&](Pipeline& inner) { use_unique_keys(inner, environment); });
  }
}

}  // namespace tendril::plan
