// The binder's state. Its methods are spread over the bind_*.cpp files, by construct.
#pragma once

#include <set>
#include <unordered_map>

#include "binder/bind.h"
#include "binder/faults.h"
#include "binder/scope.h"

namespace tendril::binder {

using bound::ExprPtr;
using bound::Op;
using bound::Slot;
using Clauses = std::vector<bound::Clause>;
using Columns = std::vector<std::pair<std::string, Slot>>;

// Sets a variable for as long as it lives.
template <class T>
class Override {
 public:
  Override(T& variable, std::type_identity_t<T> value)
      : variable_(variable), saved_(std::exchange(variable, std::move(value))) {}
  Override(const Override&) = delete;
  Override& operator=(const Override&) = delete;
  ~Override() { variable_ = std::move(saved_); }

 private:
  T& variable_;
  T saved_;
};

class Binder {
 public:
  Binder(std::string_view text, const std::function<ProcedurePtr(std::string_view)>& lookup)
      : text_(text), lookup_(lookup) {}

  bound::Statement bind_statement(const ast::Statement& statement);

 private:
  friend class PatternBinder;
  friend class ProjectionBinder;
  friend class CreationBinder;

  // A scope that is the current one for as long as it lives.
  struct InnerScope : Scope {
    InnerScope(Binder& binder, const Scope* outer) : Scope(outer), current(binder.scope_, this) {}
    explicit InnerScope(Binder& binder) : InnerScope(binder, binder.scope_) {}
    Override<Scope*> current;
  };

  enum class Place : uint8_t { Statement, CallSubquery, ExpressionSubquery };
  enum class Aggregates : uint8_t { Forbidden, Allowed, Nested };

  // The outer slots that a subquery in an expression reads.
  struct Captures {
    Slot first_inner;
    std::set<Slot> slots;
  };

  // What file() and linenumber() read: the outputs of the last LOAD CSV, if its rows are still
  // apart.
  struct CsvPosition {
    Slot file = bound::no_slot;
    Slot line = bound::no_slot;
  };

  // bind_variable.cpp
  Slot new_slot(TypeSet type, TypeSet element = types::any, std::string name = {});
  Slot next_slot() const { return static_cast<Slot>(result_.variables.size()); }
  Slot declare(const ast::Name& name, TypeSet type, TypeSet element = types::any);
  void declare_as(const ast::Name& name, Slot slot);
  Slot declare_local(const std::string& name, TypeSet type);
  std::optional<Slot> find(std::string_view name);
  void note_read(Slot slot);
  std::optional<Slot> find_typed(const ast::Name& name, Type type);
  Slot resolve(const std::string& name, uint32_t offset);
  ExprPtr variable(Slot slot, uint32_t offset = 0);
  bound::Variable& info(Slot slot) { return result_.variables[static_cast<size_t>(slot)]; }
  ExprPtr parameter(const std::string& name, uint32_t offset);
  std::string text_of(ast::Span span) const {
    return std::string(text_.substr(span.begin, span.end - span.begin));
  }

  // bind_expression.cpp
  ExprPtr bind(const ast::Expr& expr);
  ExprPtr bind_optional(const ast::ExprPtr& expr) { return expr ? bind(*expr) : nullptr; }
  ExprPtr bind_as(const ast::Expr& expr, TypeSet type, std::string_view role);
  ExprPtr bind_predicate(const ast::Expr& expr, std::string_view role);
  ExprPtr bind_property(ExprPtr subject, const std::string& key, uint32_t offset);
  ExprPtr bind_labels(const ExprPtr& subject, const ast::LabelExpr& labels);
  bound::Expr bind_operands(Op op, const ast::Expr& expr, TypeSet type);
  ExprPtr bind_logic(Op op, const ast::Expr& expr, std::string_view name);
  ExprPtr bind_binary(const ast::Expr& expr);
  ExprPtr bind_chain(const ast::Expr& expr);
  ExprPtr bind_map_projection(const ast::Expr& expr);
  ExprPtr bind_case(const ast::Expr& expr);
  ExprPtr bind_iteration(Op op, const ast::Expr& expr);

  // bind_function.cpp
  ExprPtr bind_function(const ast::Expr& expr);
  ExprPtr bind_exists_function(const ast::Expr& expr);
  void check_aggregate_allowed(const ast::Expr& expr) const;

  // bind_subquery.cpp
  ExprPtr bind_subquery_expression(const ast::Expr& expr);
  bound::Query bind_pattern_query(const ast::Expr& expr);
  bound::Query count_rows(bound::Query query);
  void bind_clause(const ast::Subquery& call, ast::Span span, Clauses& out);
  void bind_clause(const ast::Foreach& loop, ast::Span span, Clauses& out);
  bound::Transactions bind_transactions(const ast::Transactions& transactions, ast::Span span);

  // bind_pattern.cpp
  bound::Pattern bind_pattern(std::span<const ast::PathPattern> paths, const ast::Expr* where);
  std::vector<std::pair<std::string, ExprPtr>> bind_pattern_properties(const ast::Expr& map);

  // bind_projection.cpp
  Columns bind_projection(const ast::Projection& projection, ast::Span span, Clauses& out);
  ExprPtr bind_row_count(const ast::ExprPtr& expr, std::string_view keyword);

  // bind_update.cpp
  void bind_clause(const ast::Create& create, ast::Span span, Clauses& out);
  void bind_clause(const ast::Merge& merge, ast::Span span, Clauses& out);
  void bind_clause(const ast::Set& set, ast::Span span, Clauses& out);
  void bind_clause(const ast::Delete& removal, ast::Span span, Clauses& out);
  bound::Set bind_set(const std::vector<ast::SetItem>& items, ast::Span span);

  // bind_call.cpp
  Columns bind_call(const ast::Call& call, ast::Span span, bool standalone, Clauses& out);
  Columns bind_show(const ast::Show& show, ast::Span span, Clauses& out);
  ProcedurePtr find_callable(const ast::Name& name);
  std::vector<ExprPtr> bind_arguments(const ast::Call& call, const Procedure& procedure,
                                      bool standalone);
  void add_call(bound::Call call, bool optional, const ast::Expr* where, Clauses& out);
  void bind_clause(const ast::CreateSchemaObject& command, ast::Span span, Clauses& out);
  void bind_clause(const ast::DropSchemaObject& command, ast::Span span, Clauses& out);

  // bind_load_csv.cpp
  void bind_clause(const ast::LoadCsv& load, ast::Span span, Clauses& out);
  ExprPtr bind_csv_position(const bound::Expr& call);

  // bind_query.cpp
  bound::Query bind_query(const ast::Query& query, const Scope* outer, const Scope* importable);
  Columns bind_clauses(std::span<const ast::Clause> clauses, bool alone, Clauses& out);
  void unite(bound::Query& query, const ast::Query::Branch& written, bound::Query::Branch branch,
             const Columns& columns);
  void bind_clause(const ast::Match& match, ast::Span span, Clauses& out);
  void bind_clause(const ast::Unwind& unwind, ast::Span span, Clauses& out);
  void note_write(Access access, ast::Span span);

  std::string_view text_;
  const std::function<ProcedurePtr(std::string_view)>& lookup_;
  bound::Statement result_;
  std::unordered_map<std::string, uint32_t> parameter_indexes_;
  Scope* scope_ = nullptr;
  std::vector<Captures> captures_;
  Place place_ = Place::Statement;
  Aggregates aggregates_ = Aggregates::Forbidden;
  Slot first_own_slot_{};  // lower slots belong to an enclosing query, and are constant here
  Slot case_subject_ = bound::no_slot;
  CsvPosition csv_position_;
  size_t patterns_ = 0;
  size_t writes_ = 0;
  size_t volatile_calls_ = 0;
};

// Throws unless the expression may have one of the types. `role` is as in "argument of NOT".
void require_type(const bound::Expr& expr, TypeSet type, std::string_view role);
// A hint that names the nearest candidate, or an empty one.
std::string suggest(std::string_view name, std::span<const std::string_view> candidates);

}  // namespace tendril::binder
