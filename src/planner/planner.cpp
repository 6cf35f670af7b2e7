// Plans clause after clause, then runs the passes over the whole.
#include "planner/planner.h"

#include <algorithm>
#include <cmath>
#include <unordered_set>

#include "planner/costs.h"
#include "planner/join_order.h"
#include "planner/limit_rankings.h"
#include "planner/parts.h"
#include "planner/passes.h"
#include "planner/plan_pattern.h"
#include "value/interrupts.h"

namespace tendril::plan {
namespace {

using bound::Op;

Pipeline start_pipeline(double rows) {
  Pipeline pipeline;
  pipeline.steps.push_back({Argument{}, rows});
  return pipeline;
}

double rows_of(const Pipeline& pipeline) { return pipeline.steps.back().rows; }

double growth_of(const Pipeline& pipeline) {
  return rows_of(pipeline) / std::max(pipeline.steps.front().rows, 1e-9);
}

size_t element_count(const bound::Pattern& pattern) {
  return pattern.nodes.size() + pattern.links.size() + pattern.selections.size();
}

bool has_volatile_condition(const bound::Pattern& pattern) {
  return std::any_of(pattern.conditions.begin(), pattern.conditions.end(),
                     [](const ExprPtr& condition) { return bound::is_volatile(*condition); });
}

template <class T>
void extend(std::vector<T>& to, const std::vector<T>& from) {
  to.insert(to.end(), from.begin(), from.end());
}

class Planner {
 public:
  Planner(const bound::Statement& statement, Statistics& statistics, Schema& schema,
          const Options& options)
      : statement_(statement),
        environment_{plan_, statistics, schema, options.optimize, true, {}},
        approximate_(options.optimize && options.approximate) {
    plan_.variables = statement.variables;
  }

  Plan run() && {
    plan_.root = plan_query(statement_.query, 1);
    finish(plan_.root, true, false);
    return std::move(plan_);
  }

 private:
  Pipeline plan_query(const bound::Query& query, double rows) {
    check_depth();
    if (query.branches.size() == 1) return plan_branch(query.branches[0], rows);
    Pipeline pipeline = start_pipeline(rows);
    Apply apply{.outputs = query.columns};
    double growth = 0;
    for (const bound::Query::Branch& branch : query.branches) {
      growth += growth_of(apply.branches.emplace_back(plan_branch(branch, rows)));
    }
    append(pipeline, std::move(apply), growth, cost::row);
    if (query.distinct && !query.columns.empty()) add(Distinct{query.columns}, pipeline);
    pipeline.results = query.columns;
    return pipeline;
  }

  Pipeline plan_branch(const bound::Query::Branch& branch, double rows) {
    Pipeline pipeline = start_pipeline(rows);
    for (size_t i = 0; i < branch.clauses.size(); ++i) {
      check_interrupts();
      const auto* match = std::get_if<bound::Match>(&branch.clauses[i]);
      if (match != nullptr && !match->optional) {
        add_pattern(gather(match->pattern, branch.clauses, i), pipeline);
      } else {
        std::visit([&](const auto& clause) { this->add(clause, pipeline); }, branch.clauses[i]);
      }
    }
    pipeline.results = branch.results;
    if (environment_.optimize) limit_rankings(pipeline);
    if (approximate_) use_vector_indexes(pipeline, environment_);
    if (environment_.optimize) use_index_order(pipeline, environment_.schema);
    return pipeline;
  }

  // Joins the MATCH and WHERE clauses that follow clause `at` to its pattern, and moves past them.
  bound::Pattern gather(bound::Pattern pattern, const std::vector<bound::Clause>& clauses,
                        size_t& at) const {
    while (environment_.optimize && at + 1 < clauses.size() && !has_volatile_condition(pattern)) {
      const auto* next = std::get_if<bound::Match>(&clauses[at + 1]);
      if (const auto* filter = std::get_if<Filter>(&clauses[at + 1])) {
        bound::split_conjunction(filter->condition, pattern.conditions);
      } else if (next != nullptr && !next->optional &&
                 element_count(pattern) + element_count(next->pattern) <= most_elements_to_order) {
        extend(pattern.nodes, next->pattern.nodes);
        extend(pattern.links, next->pattern.links);
        extend(pattern.selections, next->pattern.selections);
        extend(pattern.derived, next->pattern.derived);
        extend(pattern.conditions, next->pattern.conditions);
      } else {
        break;
      }
      ++at;
    }
    return pattern;
  }

  void add_pattern(const bound::Pattern& pattern, Pipeline& pipeline) {
    plan_pattern(pattern, environment_, pipeline);
    const Slots slots = pattern.outputs();
    never_null_.insert(slots.begin(), slots.end());
  }

  void add(const bound::Match& optional, Pipeline& pipeline) {
    Apply apply{.outputs = optional.pattern.outputs(),
                .optional = true,
                .origin = plan_.new_slot(Type::Integer)};
    Pipeline& inner = apply.branches.emplace_back(start_pipeline(rows_of(pipeline)));
    plan_pattern(optional.pattern, environment_, inner);
    inner.results = apply.outputs;
    const double growth = std::max(growth_of(inner), 1.0);
    append(pipeline, std::move(apply), growth, cost::row);
  }

  static void add(const Unwind& unwind, Pipeline& pipeline) {
    append(pipeline, unwind, std::max(expected_length(*unwind.list), 1.0), cost::row);
  }
  static void add(const Project& project, Pipeline& pipeline) {
    append(pipeline, project, 1, cost::row);
  }
  static void add(const Filter& filter, Pipeline& pipeline) {
    append(pipeline, filter, 0.5, evaluation_cost(*filter.condition));
  }
  static void add(const Distinct& distinct, Pipeline& pipeline) {
    append(pipeline, distinct, 0.5, cost::hash_row);
  }
  static void add(const Sort& sort, Pipeline& pipeline) {
    append(pipeline, sort, 1, cost::sort_row);
  }

  void add(Call call, Pipeline& pipeline) const {
    if (call.procedure->index_used) {
      ValueList known;
      for (const ExprPtr& arg : call.args)
        known.push_back(arg->op == Op::Constant ? arg->value : Value());
      call.index = call.procedure->index_used(known, environment_.schema);
    }
    const double rows = call.outputs.empty() ? 1 : 10;
    append(pipeline, std::move(call), rows, cost::subquery);
  }

  void add(Aggregate aggregate, Pipeline& pipeline) const {
    for (Assignment& call : aggregate.calls) {
      const bound::Expr& expr = *call.value;
      if (environment_.optimize && expr.calls("count") && expr.index == 0 && !expr.args.empty() &&
          expr.args[0]->op == Op::Variable && never_null_.contains(expr.args[0]->slot)) {
        call.value = bound::share({.op = Op::Aggregate, .function = expr.function});
      }
    }
    const double runs = pipeline.steps.front().rows;
    const double groups = aggregate.keys.empty() ? runs : std::sqrt(runs * rows_of(pipeline));
    append(pipeline, std::move(aggregate), 1, cost::hash_row);
    pipeline.steps.back().rows = groups;
  }

  void add(Page page, Pipeline& pipeline) const {
    page.follows_write = std::any_of(
        pipeline.steps.begin(), pipeline.steps.end(),
        [](const Step& step) { return std::holds_alternative<Update>(step.operation); });
    double most = rows_of(pipeline);
    if (page.limit) {
      const Value& limit = page.limit->value;
      most = std::min(most, pipeline.steps.front().rows *
                                (limit.is(Type::Integer) ? limit.as_number() : 100.0));
      auto* sort = std::get_if<Sort>(&pipeline.steps.back().operation);
      if (sort != nullptr && environment_.optimize && is_invariant(*page.limit) &&
          (!page.skip || is_invariant(*page.skip))) {
        sort->skip = page.skip;
        sort->limit = page.limit;
      }
    }
    append(pipeline, std::move(page), 1, 0);
    pipeline.steps.back().rows = most;
  }

  void add(const bound::Subquery& call, Pipeline& pipeline) {
    const bound::Query& query = *call.query;
    if (query.writes || call.transactions) {
      const bool was_stable = std::exchange(environment_.graph_is_stable, false);
      Subquery subquery{plan_query(query, rows_of(pipeline)), call.optional, call.transactions};
      environment_.graph_is_stable = was_stable;
      add_action({std::move(subquery)}, pipeline);
    } else if (!query.columns.empty()) {
      Apply apply{.outputs = query.columns, .optional = call.optional};
      const double growth =
          growth_of(apply.branches.emplace_back(plan_query(query, rows_of(pipeline))));
      append(pipeline, std::move(apply), growth, cost::subquery);
    }
    for (const Slot column : query.columns) never_null_.erase(column);
  }

  void add(const bound::Merge& merge, Pipeline& pipeline) {
    Merge action{start_pipeline(rows_of(pipeline)), merge.create, merge.on_create, merge.on_match};
    const bool was_stable = std::exchange(environment_.graph_is_stable, false);
    add_pattern(merge.pattern, action.match);
    environment_.graph_is_stable = was_stable;
    action.match.results = merge.pattern.outputs();
    add_action({std::move(action)}, pipeline);
  }

  static void add(const bound::Create& create, Pipeline& pipeline) {
    add_action({create}, pipeline);
  }
  static void add(const bound::Set& set, Pipeline& pipeline) { add_action({set}, pipeline); }
  static void add(const bound::Delete& removal, Pipeline& pipeline) {
    add_action({removal}, pipeline);
  }

  static void add_action(Action action, Pipeline& pipeline) {
    if (!std::holds_alternative<Update>(pipeline.steps.back().operation)) {
      append(pipeline, Update{}, 1, 0);
    }
    Step& step = pipeline.steps.back();
    std::get<Update>(step.operation).actions.push_back(std::move(action));
    step.cost += step.rows * cost::write;
  }

  void finish(Pipeline& pipeline, bool repeats_matter, bool after_write) {
    if (environment_.optimize) {
      use_semi_joins(pipeline, plan_, [&](const bound::Query& query, double rows) {
        return plan_query(query, rows);
      });
      if (!statement_.access.writes() && !statement_.runs_in_transactions) {
        use_unique_keys(pipeline, environment_);
      }
      defer_projections(pipeline);
      trace_slots(pipeline);
      avoid_enumeration(pipeline, plan_, repeats_matter);
      place_fetches(pipeline, plan_, statement_.access.deletes, after_write);
      place_screens(pipeline);
    }
    trace_slots(pipeline);
    prepare(pipeline);
  }

  // Numbers the steps, plans the subqueries of their expressions, and marks what to compute once.
  void prepare(Pipeline& pipeline) {
    check_depth();
    for (Step& step : pipeline.steps) {
      step.id = plan_.step_count++;
      const ExprVisitor visit = [&](ExprPtr& expr) { expr = prepared(expr, step); };
      for_each_expression(step.operation, visit);
      if (auto* update = std::get_if<Update>(&step.operation)) {
        for (Action& action : update->actions) for_each_expression(action, visit);
      }
      for_each_pipeline(step.operation, [&](Pipeline& inner) { prepare(inner); });
    }
    connect_gauges(pipeline);
  }

  ExprPtr prepared(const ExprPtr& expr, Step& step) {
    const std::function<ExprPtr(const ExprPtr&)> replace = [&](const ExprPtr& part) -> ExprPtr {
      if (part->query) {
        const bool was_stable = environment_.graph_is_stable;
        environment_.graph_is_stable = !statement_.access.writes();
        Pipeline pipeline = plan_query(*part->query, step.rows);
        environment_.graph_is_stable = was_stable;
        finish(pipeline, part->op != Op::Exists, true);
        bound::Expr planned = bound::rewrite_operands(*part, replace);
        planned.index = static_cast<uint32_t>(plan_.subqueries.size());
        step.subqueries.push_back(planned.index);
        plan_.subqueries.push_back(std::move(pipeline));
        return bound::share(std::move(planned));
      }
      if (!environment_.optimize || (part->op != Op::Call && part->op != Op::List) ||
          !is_invariant(*part)) {
        return nullptr;
      }
      return bound::share({.op = Op::Once,
                           .offset = part->offset,
                           .index = static_cast<uint32_t>(plan_.once_count++),
                           .args = {part}});
    };
    return bound::rewrite(expr, replace);
  }

  const bound::Statement& statement_;
  Plan plan_;
  Environment environment_;
  bool approximate_;
  std::unordered_set<Slot> never_null_;
};

}  // namespace

Plan make_plan(const bound::Statement& statement, Statistics& statistics, Schema& schema,
               const Options& options) {
  return Planner(statement, statistics, schema, options).run();
}

}  // namespace tendril::plan
