#include "planner/parts.h"

#include "value/compare.h"

namespace tendril::plan {
namespace {

class ExpressionFinder {
 public:
  explicit ExpressionFinder(const ExprVisitor& visit) : visit_(visit) {}

  template <class... T>
  void all(T&... parts) const {
    ((*this)(parts), ...);
  }
  template <class T>
  void operator()(std::vector<T>& parts) const {
    for (T& part : parts) (*this)(part);
  }
  void operator()(ExprPtr& expr) const {
    if (expr) visit_(expr);
  }
  void operator()(Assignment& item) const { all(item.value); }
  void operator()(Seek::Key& key) const { all(key.value); }
  void operator()(Seek& seek) const {
    all(seek.keys, seek.lower, seek.upper, seek.prefix, seek.polygon, seek.near, seek.radius);
  }
  void operator()(Segment::Move& move) const { all(move.conditions, move.wider_conditions); }
  void operator()(Segment& segment) const { all(segment.moves); }
  void operator()(Walk& walk) const { all(walk.segments); }
  void operator()(Shortest& search) const { all(search.walk, search.derived, search.conditions); }
  void operator()(Screen::Test& test) const { all(test.operand); }
  void operator()(Screen& screen) const { all(screen.tests); }
  void operator()(Unwind& unwind) const { all(unwind.list); }
  void operator()(Project& project) const { all(project.items); }
  void operator()(Filter& filter) const { all(filter.condition); }
  void operator()(Aggregate& aggregate) const { all(aggregate.keys, aggregate.calls); }
  void operator()(Sort::Key& key) const { all(key.value); }
  void operator()(Sort& sort) const { all(sort.keys, sort.skip, sort.limit); }
  void operator()(Cutoff& cutoff) const { all(cutoff.sort); }
  void operator()(Page& page) const { all(page.skip, page.limit); }
  void operator()(Call& call) const { all(call.args); }
  void operator()(Nearest& search) const {
    all(search.vector, search.skip, search.limit, search.thresholds);
  }
  void operator()(bound::NewEntity& entity) const { all(entity.dynamic_labels, entity.properties); }
  void operator()(bound::Create& create) const { all(create.entities, create.paths); }
  void operator()(bound::SetItem& item) const { all(item.target, item.key, item.value); }
  void operator()(bound::Set& set) const { all(set.items); }
  void operator()(bound::Delete& removal) const { all(removal.targets); }
  void operator()(Merge& merge) const { all(merge.create, merge.on_create, merge.on_match); }
  void operator()(Subquery& subquery) const {
    if (subquery.transactions) all(subquery.transactions->rows);
  }
  template <class T>
  void operator()(T& /*has_none*/) const {}

 private:
  const ExprVisitor& visit_;
};

Slots slots_of(const std::vector<Assignment>& items, Slots slots = {}) {
  for (const Assignment& item : items) slots.push_back(item.slot);
  return slots;
}

Slots with(Slots slots, std::initializer_list<Slot> more) {
  slots.insert(slots.end(), more);
  return slots;
}

Slots present(Slots slots) {
  std::erase(slots, no_slot);
  return slots;
}

Slots walk_inputs(const Walk& walk) {
  return present(with(walk.distinct_from, {walk.from, walk.end_is_bound ? walk.to() : no_slot}));
}

Slots walk_outputs(const Walk& walk) {
  Slots slots;
  for (const Segment& segment : walk.segments) {
    slots.push_back(segment.path != no_slot ? segment.path : segment.moves[0].edge.relationship);
    slots.push_back(segment.end);
  }
  if (walk.end_is_bound) slots.pop_back();
  return slots;
}

Slots create_inputs(const bound::Create& create) {
  Slots slots;
  for (const bound::NewEntity& entity : create.entities) {
    if (!entity.is_node()) slots.insert(slots.end(), {entity.source, entity.target});
  }
  return slots;
}

Slots create_outputs(const bound::Create& create) {
  Slots slots;
  for (const bound::NewEntity& entity : create.entities) slots.push_back(entity.slot);
  return slots_of(create.paths, std::move(slots));
}

}  // namespace

bool is_invariant(const bound::Expr& expr) {
  return !bound::any_part(expr, [](const bound::Expr& part) {
    return part.op == bound::Op::Variable || part.op == bound::Op::Aggregate || part.query ||
           (part.function != nullptr &&
            (part.function->has(Function::volatile_) || part.function->has(Function::reads_graph)));
  });
}

unsigned accepted_outcomes(bound::Op op) {
  switch (op) {
    case bound::Op::Less: return outcome_less;
    case bound::Op::Equal: return outcome_equal;
    case bound::Op::LessEqual: return outcome_less | outcome_equal;
    case bound::Op::Greater: return outcome_greater;
    case bound::Op::NotEqual: return outcome_less | outcome_greater;
    case bound::Op::GreaterEqual: return outcome_greater | outcome_equal;
    default: return 0;
  }
}

void for_each_expression(Operation& operation, const ExprVisitor& visit) {
  std::visit(ExpressionFinder(visit), operation);
}

void for_each_expression(Action& action, const ExprVisitor& visit) {
  std::visit(ExpressionFinder(visit), action.what);
}

void for_each_pipeline(Operation& operation, const std::function<void(Pipeline&)>& visit) {
  if (auto* apply = std::get_if<Apply>(&operation)) {
    for (Pipeline& branch : apply->branches) visit(branch);
  } else if (auto* search = std::get_if<Nearest>(&operation)) {
    visit(search->candidates);
    if (search->probe) visit(*search->probe);
  } else if (auto* update = std::get_if<Update>(&operation)) {
    for (Action& action : update->actions) {
      if (auto* merge = std::get_if<Merge>(&action.what)) visit(merge->match);
      if (auto* subquery = std::get_if<Subquery>(&action.what)) visit(subquery->body);
    }
  }
}

Slots direct_inputs(const Operation& operation) {
  return std::visit(Overloads{[](const Endpoints& step) {
                                return with(step.distinct_from, {step.edge.relationship});
                              },
                              [](const LabelFilter& step) { return Slots{step.node}; },
                              [](const Expand& step) {
                                Slots slots = with(step.distinct_from, {step.from});
                                slots.insert(slots.end(), step.weights.begin(), step.weights.end());
                                return slots;
                              },
                              [](const Connect& step) {
                                return with(step.distinct_from, {step.from, step.to});
                              },
                              [](const Walk& step) { return walk_inputs(step); },
                              [](const Shortest& step) { return walk_inputs(step.walk); },
                              [](const Screen& step) { return Slots{step.node}; },
                              [](const Fetch& step) { return Slots{step.entity}; },
                              [](const Aggregate& step) { return step.weights; },
                              [](const Distinct& step) { return step.keys; },
                              [](const auto& /*other*/) { return Slots{}; }},
                    operation);
}

Slots direct_inputs(const Action& action) {
  return std::visit(Overloads{[](const bound::Create& create) { return create_inputs(create); },
                              [](const Merge& merge) { return create_inputs(merge.create); },
                              [](const auto& /*other*/) { return Slots{}; }},
                    action.what);
}

Slots outputs(const Operation& operation) {
  return std::visit(
      Overloads{
          [](const NodeScan& step) { return Slots{step.node}; },
          [](const Seek& step) { return Slots{step.slot}; },
          [](const Endpoints& step) {
            return Slots{step.from, step.to};
          },
          [](const Expand& step) {
            return present({step.edge.relationship, step.to, step.weight});
          },
          [](const Connect& step) { return Slots{step.edge.relationship}; },
          [](const Walk& step) { return walk_outputs(step); },
          [](const Shortest& step) { return slots_of(step.derived, walk_outputs(step.walk)); },
          [](const Fetch& step) { return step.slots; },
          [](const Unwind& step) { return Slots{step.slot}; },
          [](const Project& step) { return slots_of(step.items); },
          [](const Aggregate& step) { return slots_of(step.calls, slots_of(step.keys)); },
          [](const Call& step) { return present(step.outputs); },
          [](const Apply& step) { return step.outputs; },
          [](const Nearest& step) { return step.outputs; },
          [](const Update& step) {
            Slots slots;
            for (const Action& action : step.actions) {
              const Slots more = outputs(action);
              slots.insert(slots.end(), more.begin(), more.end());
            }
            return slots;
          },
          [](const auto& /*other*/) { return Slots{}; }},
      operation);
}

Slots outputs(const Action& action) {
  return std::visit(
      Overloads{[](const bound::Create& create) { return create_outputs(create); },
                [](const Merge& merge) { return create_outputs(merge.create); },
                [](const Subquery& call) {
                  return present(with(call.body.results,
                                      {call.transactions ? call.transactions->status : no_slot}));
                },
                [](const auto& /*other*/) { return Slots{}; }},
      action.what);
}

Slots scratch_slots(const Operation& operation) {
  if (const auto* nearest = std::get_if<Nearest>(&operation)) return {nearest->score};
  const auto* search = std::get_if<Shortest>(&operation);
  const Walk* walk = search != nullptr ? &search->walk : std::get_if<Walk>(&operation);
  Slots slots;
  if (walk == nullptr) return slots;
  for (const Segment& segment : walk->segments) {
    slots.insert(slots.end(), segment.nodes.begin(), segment.nodes.end());
    for (const Segment::Move& move : segment.moves) slots.push_back(move.edge.relationship);
  }
  return present(std::move(slots));
}

std::vector<std::string> names_ensured_by(const Operation& operation, Slot entity, Schema& schema) {
  using Names = std::vector<std::string>;
  const auto type_in = [&](const Join& join) {
    return join.edge.relationship == entity && join.edge.types.size() == 1 ? join.edge.types
                                                                           : Names{};
  };
  const auto label_of = [&](const Seek& seek) {
    for (const IndexDefinition& index : schema.indexes()) {
      if (index.name == seek.index) return index.target.labels[0];
    }
    return seek.label;
  };
  return std::visit(
      Overloads{
          [&](const NodeScan& scan) { return scan.node == entity ? Names{scan.label} : Names{}; },
          [&](const Seek& seek) { return seek.slot == entity ? Names{label_of(seek)} : Names{}; },
          [&](const LabelFilter& test) { return test.node == entity ? test.labels : Names{}; },
          [&](const Expand& join) { return join.to == entity ? join.labels : type_in(join); },
          [&](const Connect& join) { return type_in(join); },
          [&](const Endpoints& join) { return type_in(join); },
          [](const auto& /*other*/) { return Names{}; }},
      operation);
}

const ExprPtr& definition(const ExprPtr& expr, const std::vector<Step>& steps) {
  for (const Step& step : steps) {
    const auto* project = std::get_if<Project>(&step.operation);
    if (project == nullptr) continue;
    for (const Assignment& item : project->items) {
      if (expr->is_variable(item.slot)) return item.value;
    }
  }
  return expr;
}

}  // namespace tendril::plan
