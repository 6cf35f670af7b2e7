// A bound statement: what each clause does to the rows, with nothing yet said of how.
#pragma once

#include <optional>
#include <variant>

#include "binder/expression.h"
#include "parser/ast.h"
#include "procedures/procedure.h"

namespace tendril::bound {

using ast::Repetition;

struct Assignment {
  Slot slot;
  ExprPtr value;
};

struct Edge {
  Slot relationship;
  Direction direction;
  std::vector<std::string> types;  // any of them; none means all
};

// What joins two nodes of a pattern: one relationship, or a repeated chain of them.
struct Link {
  Slot from = no_slot;
  Slot to = no_slot;
  Slot slot = no_slot;  // the relationship, or the path if it repeats
  size_t clause = 0;    // links of one clause never share a relationship
  std::vector<Edge> edges;
  std::optional<Repetition> repetition;
  std::vector<Slot> nodes;          // of one repetition: one more than the edges
  std::vector<ExprPtr> conditions;  // on one repetition
};

// A path pattern of which only the shortest matches for each pair of ends count.
struct Selection {
  std::vector<Link> links;  // end to end
  int64_t count = 1;
  bool counts_lengths = false;  // all paths of `count` lengths, rather than `count` paths
  bool needs_distinct_ends = false;
  std::vector<Assignment> derived;
  std::vector<ExprPtr> conditions;  // which hold before the choice
};

struct Pattern {
  std::vector<Slot> nodes;  // those that it binds, apart from the inner nodes of selections
  std::vector<Link> links;
  std::vector<Selection> selections;
  std::vector<Assignment> derived;  // named paths and group variables
  std::vector<ExprPtr> conditions;

  std::vector<Slot> outputs() const;
};

struct Match {
  Pattern pattern;
  bool optional = false;
};

struct Unwind {
  ExprPtr list;
  Slot slot;
};

struct Project {
  std::vector<Assignment> items;
  bool only_if_used = false;
};

struct Filter {
  ExprPtr condition;
};

struct Aggregate {
  std::vector<Assignment> keys;
  std::vector<Assignment> calls;  // each an Op::Aggregate
  std::vector<Slot> weights;      // set by the planner: a row counts as their product
};

struct Distinct {
  std::vector<Slot> keys;
};

struct Sort {
  struct Key {
    ExprPtr value;
    bool descending;
  };
  std::vector<Key> keys;
  ExprPtr skip;  // set by the planner with `limit`, where only the first rows are wanted
  ExprPtr limit;
};

struct Page {
  ExprPtr skip;
  ExprPtr limit;
  bool follows_write = false;  // set by the planner: the input must run even for LIMIT 0
};

struct Call {
  ProcedurePtr procedure;
  std::vector<ExprPtr> args;
  std::vector<Slot> outputs;  // for each column of the procedure; no_slot if not yielded
  uint32_t offset = 0;
  std::string index;  // set by the planner: the one that it will search, if that is known
};

struct Transactions {
  ExprPtr rows;
  ast::Transactions::OnError on_error;
  Slot status = no_slot;
};

// Runs for each row. With no columns, each row passes once.
struct Subquery {
  std::shared_ptr<const Query> query;
  bool optional = false;
  std::optional<Transactions> transactions;
};

// A node or a relationship to make.
struct NewEntity {
  Slot slot = no_slot;
  uint32_t offset = 0;
  std::vector<std::string> labels;  // or the type
  std::vector<ExprPtr> dynamic_labels;
  ExprPtr properties;     // may be absent
  Slot source = no_slot;  // of a relationship
  Slot target = no_slot;

  bool is_node() const { return source == no_slot; }
};

struct Create {
  std::vector<NewEntity> entities;  // each after those that it needs
  std::vector<Assignment> paths;
};

struct SetItem {
  ast::SetItem::Kind kind;
  ExprPtr target;
  ExprPtr key;    // of a property
  ExprPtr value;  // for labels, a name or a list of names
};

struct Set {
  std::vector<SetItem> items;
};

struct Delete {
  bool detach = false;
  std::vector<ExprPtr> targets;
};

// The pattern and the entities to create bind the same slots.
struct Merge {
  Pattern pattern;
  Create create;
  Set on_create;
  Set on_match;
};

using Clause = std::variant<Match, Unwind, Project, Filter, Aggregate, Distinct, Sort, Page, Call,
                            Subquery, Create, Set, Delete, Merge>;

struct Query {
  struct Branch {
    std::vector<Clause> clauses;
    std::vector<Slot> results;
  };
  std::vector<Branch> branches;
  std::vector<Slot> columns;  // with one branch, its results
  std::vector<std::string> names;
  bool distinct = false;  // UNION
  bool writes = false;
};

struct Variable {
  std::string name;  // empty if it has none
  TypeSet type = types::any;
  TypeSet element = types::any;
};

struct Parameter {
  std::string name;
  uint32_t offset;
};

struct Statement {
  ast::Statement::Mode mode = ast::Statement::Mode::Run;
  Query query;
  std::vector<Variable> variables;  // by slot
  std::vector<Parameter> parameters;
  Access access;
  bool runs_in_transactions = false;
};

ExprPtr make_variable(Slot slot, const std::vector<Variable>& variables, uint32_t offset = 0);

// The count that SKIP, LIMIT or IN TRANSACTIONS OF was given. Throws if it is none.
int64_t row_count(const Value& value, std::string_view keyword, uint32_t offset);

}  // namespace tendril::bound
