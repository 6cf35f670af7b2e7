// Binding a statement: the order of its clauses, and its unions.
#include <algorithm>

#include "binder/binder.h"
#include "value/interrupts.h"

namespace tendril {

bound::Statement bind(const ast::Statement& statement, std::string_view text,
                      const std::function<ProcedurePtr(std::string_view)>& lookup) {
  return binder::Binder(text, lookup).bind_statement(statement);
}

namespace binder {
namespace {

[[noreturn]] void fail_composition(const std::string& message, ast::Span span,
                                   const std::string& hint = {}) {
  throw Error(faults::clause_composition, message).at(span.begin).with_hint(hint);
}

template <class... T>
bool is(const ast::Clause& clause) {
  return (std::holds_alternative<T>(clause.body) || ...);
}

bool ends_query(const ast::Clause& clause) {
  const auto* projection = std::get_if<ast::Projection>(&clause.body);
  return is<ast::Finish>(clause) || (projection != nullptr && projection->is_return);
}

// Whether the clause only passes rows on, so that a query that ends with it would be for nothing.
bool only_reads(const ast::Clause& clause) {
  if (const auto* call = std::get_if<ast::Call>(&clause.body)) return !call->yields.empty();
  if (const auto* call = std::get_if<ast::Subquery>(&clause.body)) {
    const auto& last = call->query->branches[0].clauses.back();
    return is<ast::Projection>(last) && ends_query(last);
  }
  return is<ast::Match, ast::Unwind, ast::LoadCsv, ast::Projection>(clause) && !ends_query(clause);
}

// The WITH by which a subquery without a scope clause imports variables, if it has one.
const ast::Projection* importing_with(const ast::Query::Branch& branch) {
  const auto* with = std::get_if<ast::Projection>(&branch.clauses.front().body);
  return with != nullptr && !with->is_return ? with : nullptr;
}

}  // namespace

bound::Statement Binder::bind_statement(const ast::Statement& statement) {
  result_.mode = statement.mode;
  result_.query = bind_query(statement.query, nullptr, nullptr);
  return std::move(result_);
}

void Binder::note_write(Access access, ast::Span span) {
  if (!access.writes()) return;
  if (place_ == Place::ExpressionSubquery) {
    fail_composition("a subquery within an expression cannot write", span);
  }
  result_.access.inserts |= access.inserts;
  result_.access.updates |= access.updates;
  result_.access.deletes |= access.deletes;
  result_.access.changes_schema |= access.changes_schema;
  ++writes_;
}

void Binder::bind_clause(const ast::Match& match, ast::Span /*span*/, Clauses& out) {
  out.emplace_back(bound::Match{bind_pattern(match.patterns, match.where.get()), match.optional});
}

void Binder::bind_clause(const ast::Unwind& unwind, ast::Span /*span*/, Clauses& out) {
  const ExprPtr list = bind(*unwind.list);
  const TypeSet type = list->type == Type::List ? list->element : types::any;
  out.emplace_back(bound::Unwind{list, declare(unwind.variable, type)});
}

// Returns the columns. `alone` says that the clauses are the whole statement.
Columns Binder::bind_clauses(std::span<const ast::Clause> clauses, bool alone, Clauses& out) {
  check_depth();
  const Override position(csv_position_, csv_position_);
  Columns columns;
  for (const ast::Clause& clause : clauses) {
    check_interrupts();
    const bool is_last = &clause == &clauses.back();
    if (ends_query(clause) && !is_last) {
      fail_composition("RETURN and FINISH can only end a query", clause.span,
                       "Use WITH to pass rows on, or separate statements with \";\".");
    }
    if (is<ast::CreateSchemaObject, ast::DropSchemaObject>(clause) &&
        !(alone && clauses.size() == 1)) {
      fail_composition("a schema command must be a statement of its own", clause.span);
    }
    std::visit(
        [&]<class T>(const T& body) {
          columns.clear();
          if constexpr (std::is_same_v<T, ast::Projection>) {
            auto items = bind_projection(body, clause.span, out);
            if (body.is_return) columns = std::move(items);
          } else if constexpr (std::is_same_v<T, ast::Call>) {
            columns = bind_call(body, clause.span, alone && clauses.size() == 1, out);
          } else if constexpr (std::is_same_v<T, ast::Show>) {
            columns = bind_show(body, clause.span, out);
          } else if constexpr (!std::is_same_v<T, ast::Finish>) {
            bind_clause(body, clause.span, out);
          }
        },
        clause.body);
  }
  if (place_ != Place::ExpressionSubquery && columns.empty() && only_reads(clauses.back())) {
    fail_composition("a query cannot end with a clause that only reads", clauses.back().span,
                     "Add a RETURN clause.");
  }
  return columns;
}

// Adds a later branch of a union, whose columns may be in another order.
void Binder::unite(bound::Query& query, const ast::Query::Branch& written,
                   bound::Query::Branch branch, const Columns& columns) {
  if (query.branches.size() == 1) {
    query.distinct = !written.union_all;
    for (size_t i = 0; i < query.columns.size(); ++i) {
      const bound::Variable first = info(query.columns[i]);
      query.columns[i] = new_slot(first.type, first.element, query.names[i]);
    }
  } else if (query.distinct == written.union_all) {
    fail_composition("UNION and UNION ALL cannot be mixed", written.span);
  }
  for (size_t i = 0; i < query.names.size(); ++i) {
    const auto column = std::find_if(columns.begin(), columns.end(), [&](const auto& other) {
      return other.first == query.names[i];
    });
    if (column == columns.end()) break;
    branch.results.push_back(column->second);
    bound::Variable& united = info(query.columns[i]);
    united.type = united.type | info(column->second).type;
    united.element = united.element | info(column->second).element;
  }
  if (branch.results.size() != query.names.size() || columns.size() != query.names.size()) {
    throw Error(faults::union_columns, "each UNION query must return the same column names")
        .at(written.span.begin);
  }
  query.branches.push_back(std::move(branch));
}

// The variables of `outer` are visible throughout, and those of `importable` to a leading WITH.
bound::Query Binder::bind_query(const ast::Query& query, const Scope* outer,
                                const Scope* importable) {
  const Override own_slots(first_own_slot_, importable != nullptr ? Slot{} : next_slot());
  const size_t writes_before = writes_;
  const bool alone = place_ == Place::Statement && query.branches.size() == 1;
  bound::Query result;
  for (const ast::Query::Branch& written : query.branches) {
    InnerScope scope(*this, outer);
    if (importable != nullptr && importing_with(written) != nullptr) {
      scope.replace(importable->visible());
    }
    bound::Query::Branch branch;
    const auto columns = bind_clauses(written.clauses, alone, branch.clauses);
    if (!result.branches.empty()) {
      unite(result, written, std::move(branch), columns);
      continue;
    }
    for (const auto& [name, slot] : columns) {
      result.names.push_back(name);
      result.columns.push_back(slot);
    }
    branch.results = result.columns;
    result.branches.push_back(std::move(branch));
  }
  result.writes = writes_ > writes_before;
  return result;
}

}  // namespace binder
}  // namespace tendril
