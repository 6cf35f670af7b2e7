// Binding queries within queries: in expressions, in CALL { }, and the body of FOREACH.
#include "binder/binder.h"

namespace tendril::binder {
namespace {

using Kind = ast::ExprKind;
using Selector = ast::PathPattern::Selector;

bool is_update(const ast::Clause& clause) {
  return std::holds_alternative<ast::Create>(clause.body) ||
         std::holds_alternative<ast::Merge>(clause.body) ||
         std::holds_alternative<ast::Set>(clause.body) ||
         std::holds_alternative<ast::Delete>(clause.body) ||
         std::holds_alternative<ast::Foreach>(clause.body);
}

}  // namespace

// A pattern used as a condition, a shortestPath() used as a value, or a pattern comprehension.
bound::Query Binder::bind_pattern_query(const ast::Expr& expr) {
  const bool is_comprehension = expr.kind == Kind::PatternComprehension;
  for (const ast::Element& element : expr.pattern->elements) {
    if (!is_comprehension && element.variable) {
      resolve(element.variable->text, element.variable->span.begin);
    }
  }
  const InnerScope scope(*this);
  bound::Pattern pattern =
      bind_pattern({expr.pattern.get(), 1}, is_comprehension ? expr.args[0].get() : nullptr);
  ExprPtr result = is_comprehension ? bind(*expr.args[1]) : nullptr;
  if (!result && !pattern.selections.empty()) {
    result = variable(pattern.selections[0].links[0].slot);
  }

  bound::Query query;
  bound::Query::Branch& branch = query.branches.emplace_back();
  branch.clauses.emplace_back(bound::Match{std::move(pattern)});
  if (result) {
    const Slot slot = new_slot(result->type, result->element);
    branch.clauses.emplace_back(bound::Project{{{slot, result}}});
    query.columns = branch.results = {slot};
  }
  return query;
}

bound::Query Binder::count_rows(bound::Query query) {
  if (query.branches.size() > 1) {
    if (query.columns.empty()) {
      // A subquery with no columns would leave the one row that it runs for.
      for (bound::Query::Branch& branch : query.branches) {
        branch.results = {new_slot(Type::Boolean)};
        branch.clauses.emplace_back(
            bound::Project{{{branch.results[0], bound::make_constant(Value::boolean(true))}}});
      }
      query.columns = {new_slot(Type::Boolean)};
      query.distinct = false;
    }
    bound::Subquery inner{std::make_shared<bound::Query>(std::move(query))};
    query = {};
    query.branches.emplace_back().clauses.emplace_back(std::move(inner));
  }
  const Slot count = new_slot(Type::Integer);
  query.branches[0].clauses.emplace_back(bound::Aggregate{
      .calls = {{count, bound::share({.op = Op::Aggregate, .function = find_function("count")})}}});
  query.columns = query.branches[0].results = {count};
  return query;
}

ExprPtr Binder::bind_subquery_expression(const ast::Expr& expr) {
  const Override place(place_, Place::ExpressionSubquery);
  const Override no_aggregates(aggregates_, Aggregates::Forbidden);
  const size_t volatile_before = volatile_calls_;
  captures_.push_back({next_slot(), {}});
  bound::Query query =
      expr.query ? bind_query(*expr.query, scope_, nullptr) : bind_pattern_query(expr);

  bound::Expr result{.op = Op::Exists,
                     .offset = expr.span.begin,
                     .type = Type::Boolean,

                     .name = text_of(expr.span)};
  result.calls_volatile = volatile_calls_ > volatile_before;
  const Selector selector = expr.pattern ? expr.pattern->selector : Selector::All;
  if (expr.kind == Kind::Count) {
    query = count_rows(std::move(query));
    result.op = Op::Scalar;
    result.type = Type::Integer;
  } else if (expr.kind == Kind::Pattern && selector == Selector::ShortestPath) {
    result.op = Op::Scalar;
    result.type = Type::Path;
  } else if (expr.kind == Kind::Collect || expr.kind == Kind::PatternComprehension ||
             selector != Selector::All) {
    if (query.columns.size() != 1) {
      throw Error(faults::clause_composition, "COLLECT { } must return exactly one column")
          .at(expr.span.begin);
    }
    result.op = Op::Collect;
    result.type = Type::List;
    result.element = info(query.columns[0]).type;
  }
  for (const Slot slot : captures_.back().slots) {
    result.locals.push_back(slot);
    result.args.push_back(variable(slot, expr.span.begin));
  }
  captures_.pop_back();
  result.query = std::make_shared<bound::Query>(std::move(query));
  return bound::share(std::move(result));
}

bound::Transactions Binder::bind_transactions(const ast::Transactions& transactions,
                                              ast::Span span) {
  if (place_ != Place::Statement) {
    throw Error(faults::clause_composition, "CALL { } IN TRANSACTIONS cannot be nested")
        .at(span.begin);
  }
  bound::Transactions result{bind_row_count(transactions.rows, "OF ... ROWS"),
                             transactions.on_error};
  if (transactions.status) {
    if (transactions.on_error == ast::Transactions::OnError::Fail) {
      throw Error(faults::clause_composition,
                  "REPORT STATUS needs ON ERROR CONTINUE or ON ERROR BREAK")
          .at(transactions.status->span.begin);
    }
    result.status = declare(*transactions.status, Type::Map);
  }
  result_.runs_in_transactions = true;
  return result;
}

void Binder::bind_clause(const ast::Subquery& call, ast::Span span, Clauses& out) {
  Scope imported;
  for (const ast::Name& name : call.scope) {
    imported.set(name.text, resolve(name.text, name.span.begin));
  }
  bound::Query query;
  {
    const Override place(place_, place_ == Place::Statement ? Place::CallSubquery : place_);
    query = bind_query(*call.query, call.scope_star ? scope_ : &imported,
                       call.has_scope ? nullptr : scope_);
  }
  for (size_t i = 0; i < query.columns.size(); ++i) {
    // A column may be an outer variable by another name, but OPTIONAL CALL must not null that one.
    if (query.branches.size() == 1) {
      const ExprPtr value = variable(query.columns[i]);
      query.columns[i] = new_slot(value->type, value->element, query.names[i]);
      query.branches[0].results[i] = query.columns[i];
      query.branches[0].clauses.emplace_back(bound::Project{{{query.columns[i], value}}, true});
    }
    declare_as({query.names[i], span}, query.columns[i]);
  }
  bound::Subquery subquery{std::make_shared<bound::Query>(std::move(query)), call.optional};
  if (call.transactions) subquery.transactions = bind_transactions(*call.transactions, span);
  out.emplace_back(std::move(subquery));
}

void Binder::bind_clause(const ast::Foreach& loop, ast::Span /*span*/, Clauses& out) {
  const ExprPtr list = bind_as(*loop.list, Type::List, "argument of FOREACH");
  const InnerScope scope(*this);
  bound::Query query{.writes = true};
  Clauses& body = query.branches.emplace_back().clauses;
  // Each item sees what the earlier ones wrote, so the body is a subquery of its own.
  bound::Query each{.writes = true};
  body.emplace_back(bound::Unwind{list, declare_local(loop.variable.text, list->element)});
  for (const ast::Clause& clause : loop.body) {
    if (!is_update(clause)) {
      throw Error(faults::clause_composition, "FOREACH can only hold clauses that write")
          .at(clause.span.begin);
    }
  }
  bind_clauses(loop.body, false, each.branches.emplace_back().clauses);
  body.emplace_back(bound::Subquery{std::make_shared<bound::Query>(std::move(each))});
  out.emplace_back(bound::Subquery{std::make_shared<bound::Query>(std::move(query))});
}

}  // namespace tendril::binder
