// The syntax tree: a statement as it was written, with names unescaped and literals evaluated.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "graph/schema.h"
#include "value/type_spec.h"
#include "value/value.h"

namespace tendril::ast {

// Byte offsets into the statement's text.
struct Span {
  uint32_t begin = 0;
  uint32_t end = 0;
};

struct Name {
  std::string text;
  Span span;
};

struct Expr;
struct PathPattern;
struct Query;
using ExprPtr = std::unique_ptr<Expr>;

// `:A:B` is And. For relationships, `:A|:B` is Or.
struct LabelExpr {
  enum class Kind : uint8_t { Name, Wildcard, Not, And, Or, DynamicAll, DynamicAny };
  Kind kind = Kind::Name;
  Span span;
  std::string name;
  ExprPtr dynamic;  // $(e) and $all(e), or $any(e)
  std::vector<LabelExpr> operands;
};

// Beside each kind: what its fields hold. An absent optional operand is a null pointer.
enum class ExprKind : uint8_t {
  Literal,    // value. A minus sign before a number is part of it. A list or map that holds only
              // literals is one literal too.
  Parameter,  // name
  Variable,   // name
  Property,   // args[0].name
  Subscript,  // args[0][args[1]]
  Slice,      // args[0][args[1]?..args[2]?]
  List,       // args
  Map,        // keys, args
  MapProjection,  // args[0] {keys[i]: args[i + 1]}; `.k` has a null operand, `v` is `v: v`;
                  // flag is `.*`
  And,            // args: two or more
  Or,
  Xor,
  Not,  // args[0]
  Negate,
  Plus,
  IsNull,        // IS NOT ... is Not around this, here and in the next two
  IsTyped,       // args[0] IS :: type
  IsNormalized,  // args[0]; name is the form, "NFC" by default
  HasLabels,     // args[0]:labels
  Equal,         // args[0], args[1]. The chain a < b < c is Chain.
  NotEqual,
  Less,
  LessEqual,
  Greater,
  GreaterEqual,
  Chain,  // args[i] comparisons[i] args[i + 1], for two or more comparisons
  Add,    // args[0], args[1]
  Subtract,
  Multiply,
  Divide,
  Modulo,
  Power,
  Concatenate,
  StartsWith,
  EndsWith,
  Contains,
  Matches,
  In,
  Function,   // name(args), the name with its dots; flag is DISTINCT. trim(BOTH c FROM s) is
              // btrim(s, c), likewise ltrim and rtrim; normalize(s, NFC) passes the string "NFC".
  CountStar,  // count(*)
  Case,       // args: subject?, else?, then pairs of condition and result. With a subject, each
              // condition is a whole predicate on CaseSubject: WHEN 1, > 5 is `s = 1 OR s > 5`.
  CaseSubject,
  Comprehension,  // [name IN args[0] WHERE args[1]? | args[2]?]
  All,            // all(name IN args[0] WHERE args[1])
  Any,
  None,
  Single,
  Reduce,                // reduce(keys[0] = args[0], name IN args[1] | args[2])
  Pattern,               // pattern, as a predicate; or a shortestPath, as a value
  PatternComprehension,  // [pattern WHERE args[0]? | args[1]]
  Exists,                // query. EXISTS { pattern WHERE ... } is a query of one MATCH.
  Count,
  Collect,
};

struct Expr {
  ExprKind kind = ExprKind::Literal;
  bool flag = false;
  Span span;
  Value value;
  std::string name;
  std::vector<std::string> keys;
  std::vector<ExprPtr> args;
  std::vector<ExprKind> comparisons;
  std::unique_ptr<LabelExpr> labels;
  std::unique_ptr<TypeSpec> type;
  std::unique_ptr<PathPattern> pattern;
  std::unique_ptr<Query> query;
};

struct Repetition {
  int64_t min = 1;
  std::optional<int64_t> max;
};

// One piece of a path pattern.
struct Element {
  enum class Kind : uint8_t { Node, Relationship, Group };
  Kind kind = Kind::Node;
  Direction direction = Direction::Both;  // Out is ->; `<-->` is Both
  Span span;
  std::optional<Name> variable;
  std::unique_ptr<LabelExpr> labels;
  ExprPtr properties;  // a map or a parameter
  ExprPtr where;
  std::optional<Repetition> length;      // -[*1..3]-
  std::optional<Repetition> quantifier;  // -[]-{1,3}, or of a group
  std::unique_ptr<PathPattern> group;    // ((a)-->(b) WHERE ...)
};

struct PathPattern {
  enum class Selector : uint8_t {
    All,
    ShortestPath,      // shortestPath(...)
    AllShortestPaths,  // allShortestPaths(...)
    Any,               // ANY k
    Shortest,          // SHORTEST k; ANY SHORTEST
    ShortestGroups,    // SHORTEST k GROUPS; ALL SHORTEST
  };
  Span span;
  std::optional<Name> variable;
  Selector selector = Selector::All;
  int64_t count = 1;
  // A relationship always stands between two nodes. Nodes and groups may stand side by side.
  std::vector<Element> elements;
};

struct Match {
  bool optional = false;
  std::vector<PathPattern> patterns;
  ExprPtr where;
};

struct Unwind {
  ExprPtr list;
  Name variable;
};

struct LoadCsv {
  bool with_headers = false;
  ExprPtr url;
  Name variable;
  std::string delimiter = ",";
};

struct ProjectionItem {
  ExprPtr expr;
  std::optional<Name> alias;
  Span span;  // of the expression with any parentheses: its text names an unaliased column
};

struct SortItem {
  ExprPtr expr;
  bool descending = false;
};

// WITH or RETURN. ORDER BY, SKIP and LIMIT as a clause of their own are `WITH *` with them.
struct Projection {
  bool is_return = false;
  bool distinct = false;
  bool star = false;
  std::vector<ProjectionItem> items;
  std::vector<SortItem> order;
  ExprPtr skip;
  ExprPtr limit;
  ExprPtr where;
};

struct Create {
  std::vector<PathPattern> patterns;
};

// An item of SET or REMOVE.
struct SetItem {
  enum class Kind : uint8_t { Property, Replace, Merge, AddLabels, RemoveLabels };
  Kind kind = Kind::Property;
  ExprPtr target;  // Property: a Property or Subscript expression. Otherwise a variable.
  ExprPtr value;   // absent for REMOVE of a property, and for labels
  std::vector<LabelExpr> labels;  // each a Name or DynamicAll
};

struct Set {
  std::vector<SetItem> items;
};

struct Merge {
  PathPattern pattern;
  std::vector<SetItem> on_create;
  std::vector<SetItem> on_match;
};

struct Delete {
  bool detach = false;
  std::vector<ExprPtr> targets;
};

struct YieldItem {
  Name column;
  std::optional<Name> alias;
};

struct Call {
  Name procedure;
  std::optional<std::vector<ExprPtr>> args;  // absent without parentheses
  bool optional = false;
  bool yield_star = false;
  std::vector<YieldItem> yields;
  ExprPtr where;
};

struct Transactions {
  enum class OnError : uint8_t { Fail, Continue, Break };
  ExprPtr rows;  // may be absent
  OnError on_error = OnError::Fail;
  std::optional<Name> status;  // REPORT STATUS AS
};

struct Subquery {
  bool optional = false;
  bool has_scope = false;  // CALL (...) { }
  bool scope_star = false;
  std::vector<Name> scope;
  std::unique_ptr<Query> query;
  std::optional<Transactions> transactions;
};

struct Clause;
struct Foreach {
  Name variable;
  ExprPtr list;
  std::vector<Clause> body;
};

struct Finish {};

// Its YIELD follows as a WITH clause, or as RETURN when no RETURN is written. A bare WHERE is held
// here, and then the default columns are returned.
struct Show {
  std::string subject;  // as for show_command()
  std::string filter;
  ExprPtr where;
};

// The definition's name and options are left empty: they may hold parameters.
struct CreateSchemaObject {
  std::variant<IndexDefinition, ConstraintDefinition> definition;
  ExprPtr name;  // a string literal or a parameter; may be absent
  ExprPtr options;
  bool if_not_exists = false;
};

struct DropSchemaObject {
  bool constraint = false;
  ExprPtr name;
  bool if_exists = false;
};

struct Clause {
  Span span;
  std::variant<Match, Unwind, LoadCsv, Projection, Create, Set, Merge, Delete, Call, Subquery,
               Foreach, Finish, Show, CreateSchemaObject, DropSchemaObject>
      body;
};

// The grammar takes clauses in any order; the binder judges it.
struct Query {
  struct Branch {
    Span span;
    bool union_all = false;  // of the UNION before it
    std::vector<Clause> clauses;
  };
  std::vector<Branch> branches;
};

struct Statement {
  enum class Mode : uint8_t { Run, Explain, Profile };
  Mode mode = Mode::Run;
  Query query;
};

}  // namespace tendril::ast
