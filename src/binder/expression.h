// A bound expression: its variables are slots, and its functions and parameters are resolved.
// Expressions are immutable, so that trees can share their parts.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "functions/function.h"
#include "value/type_spec.h"

namespace tendril::bound {

// A variable's column. Every variable of a statement has its own.
enum class Slot : uint32_t {};
inline constexpr Slot no_slot{UINT32_MAX};

struct Expr;
struct Query;
using ExprPtr = std::shared_ptr<const Expr>;

// An absent optional operand, marked ?, is a null pointer.
enum class Op : uint8_t {
  Constant,       // value
  Parameter,      // index; name
  Variable,       // slot
  Property,       // args[0].name
  Subscript,      // args[0][args[1]]
  Slice,          // args[0][args[1]?..args[2]?]
  List,           // args
  Map,            // value is the list of keys for args
  MapProjection,  // args[0] {.*, ...args[1]}; index is 1 with `.*`
  And,
  Or,
  Xor,
  Not,
  Negate,
  IsNull,
  IsTyped,       // args[0] IS :: type_spec
  HasLabel,      // args[0]:name, where an empty name is any label
  HasAllLabels,  // args[0]:$all(args[1])
  HasAnyLabel,   // args[0]:$any(args[1])
  Equal,
  NotEqual,
  Less,
  LessEqual,
  Greater,
  GreaterEqual,
  In,
  Binary,         // binary(args[0], args[1]); name is the operator
  Call,           // function(args)
  Aggregate,      // function(args), or count(*) with no args; index is 1 with DISTINCT
  Coalesce,       // args
  Case,           // args: else?, then pairs of condition and result
  Let,            // args[1], with locals[0] set to args[0]
  Comprehension,  // [locals[0] IN args[0] WHERE args[1]? | args[2]?]
  All,            // all(locals[0] IN args[0] WHERE args[1])
  Any,
  None,
  Single,
  Reduce,          // reduce(locals[1] = args[1], locals[0] IN args[0] | args[2])
  Path,            // args: a node, then relationship and node, or a path that continues it
  GroupVariable,   // of the path args[0]: element `index` of each repetition of `period` elements
  EachRepetition,  // args[1] holds with locals set to each repetition in the path args[0]
  Exists,          // query, with locals set to args; once planned, index names its pipeline
  Scalar,          // likewise: the one value of its one row
  Collect,         // likewise: the list of its one column
  Once,            // args[0], which is the same for all rows; index names its cache
};

struct Expr {
  Op op = Op::Constant;
  uint32_t offset = 0;           // in the statement's text
  TypeSet type = types::any;     // what it may be, apart from null
  TypeSet element = types::any;  // what its items may be, if it is a list
  Slot slot = no_slot;
  uint32_t index = 0;
  uint32_t period = 0;
  Value value;
  std::string name;
  std::vector<ExprPtr> args;
  std::vector<Slot> locals;
  const Function* function = nullptr;
  Value (*binary)(const Value&, const Value&) = nullptr;
  std::shared_ptr<const TypeSpec> type_spec;
  std::shared_ptr<const Query> query;
  bool calls_volatile = false;  // within the query

  bool is_variable(Slot which) const { return op == Op::Variable && slot == which; }
  bool calls(std::string_view function_name) const {
    return function != nullptr && function->name == function_name;
  }
};

ExprPtr share(Expr expr);
ExprPtr make_constant(Value value, uint32_t offset = 0);
ExprPtr make(Op op, std::vector<ExprPtr> args, TypeSet type = types::any);
// And, Or or Xor of one or more operands.
ExprPtr connect(Op op, std::vector<ExprPtr> operands);
// Appends the operands of a conjunction, or else the predicate itself.
void split_conjunction(const ExprPtr& predicate, std::vector<ExprPtr>& conjuncts);

// Whether the test holds for the expression or any part of it. Does not enter subqueries.
bool any_part(const Expr& expr, const std::function<bool(const Expr&)>& test);
// Replaces, from the top, each part for which `replace` returns something.
ExprPtr rewrite(const ExprPtr& expr, const std::function<ExprPtr(const ExprPtr&)>& replace);
// The same, for the operands alone.
Expr rewrite_operands(const Expr& expr, const std::function<ExprPtr(const ExprPtr&)>& replace);

// The slots that the expression reads and does not set itself, sorted.
std::vector<Slot> free_slots(const Expr& expr);
// Whether two expressions are the same but for the names of their local variables.
bool same(const Expr& a, const Expr& b);
bool is_volatile(const Expr& expr);
bool has_aggregate(const Expr& expr);

}  // namespace tendril::bound
