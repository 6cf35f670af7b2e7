#include "executor/evaluate.h"

#include <array>
#include <exception>

#include "value/compare.h"
#include "value/faults.h"
#include "value/interrupts.h"
#include "value/operators.h"

namespace tendril::executor {
namespace {

Truth from_bool(bool value) { return value ? Truth::True : Truth::False; }

Value to_value(Truth truth) {
  return truth == Truth::Unknown ? Value() : Value::boolean(truth == Truth::True);
}

Truth negated(Truth truth) {
  return truth == Truth::Unknown ? truth : from_bool(truth == Truth::False);
}

Truth to_truth(const Value& value, uint32_t offset) {
  if (value.is(Type::Boolean)) return from_bool(value.as_boolean());
  if (value.is(Type::List)) return from_bool(!value.as_list().empty());
  require_type(value, Type::Boolean, "a condition", offset);
  return Truth::Unknown;
}

Truth compare_operands(const Expr& expr, Context& context, size_t row) {
  Value first;
  Value second;
  const Value& a = evaluate(*expr.args[0], context, row, first);
  const Value& b = evaluate(*expr.args[1], context, row, second);
  Comparison outcome = Comparison::Equal;
  if (a.is(Type::Integer) && b.is(Type::Integer)) {
    if (a.as_integer() != b.as_integer()) {
      outcome = a.as_integer() < b.as_integer() ? Comparison::Less : Comparison::Greater;
    }
  } else if (expr.op == Op::Equal || expr.op == Op::NotEqual) {
    const Value equal = equals(a, b);
    if (!equal.is_true()) outcome = equal.is_null() ? Comparison::Unknown : Comparison::Unordered;
  } else {
    outcome = compare(a, b);
  }
  if (outcome == Comparison::Unknown) return Truth::Unknown;
  const bool is_equal = outcome == Comparison::Equal;
  switch (expr.op) {
    case Op::Equal: return from_bool(is_equal);
    case Op::NotEqual: return from_bool(!is_equal);
    case Op::Less: return from_bool(outcome == Comparison::Less);
    case Op::LessEqual: return from_bool(outcome == Comparison::Less || is_equal);
    case Op::Greater: return from_bool(outcome == Comparison::Greater);
    default: return from_bool(outcome == Comparison::Greater || is_equal);
  }
}

// AND and OR, where one operand of the `decisive` truth settles the result, even if an earlier one
// has failed for its value.
Truth connect(const Expr& expr, Truth decisive, Context& context, size_t row) {
  constexpr std::string_view data_exception = "22";
  check_depth();
  Truth result = negated(decisive);
  std::exception_ptr failure;
  for (const ExprPtr& operand : expr.args) {
    try {
      const Truth truth = truth_of(*operand, context, row);
      if (truth == decisive) return truth;
      if (truth == Truth::Unknown) result = truth;
    } catch (const Error& error) {
      if (!std::string_view(error.fault().sqlstate).starts_with(data_exception) &&
          error.fault().sqlstate != std::string_view(faults::operand_type.sqlstate)) {
        throw;
      }
      if (!failure) failure = std::current_exception();
    }
  }
  if (failure) std::rethrow_exception(failure);
  return result;
}

Truth exclusive_or(const Expr& expr, Context& context, size_t row) {
  check_depth();
  Truth result = Truth::False;
  for (const ExprPtr& operand : expr.args) {
    const Truth truth = truth_of(*operand, context, row);
    if (truth != Truth::False) result = truth == Truth::True ? negated(result) : truth;
  }
  return result;
}

bool has_label(const Value& entity, std::string_view name, Graph& graph) {
  if (entity.is(Type::Relationship)) return name.empty() || graph.type(entity).as_string() == name;
  return name.empty() ? !graph.reader().labels(entity.node_id()).empty()
                      : graph.has_label(entity, name);
}

Value test_labels(const Expr& expr, Context& context, size_t row) {
  const Value entity = evaluate(*expr.args[0], context, row);
  require_type(entity, types::entity, "subject of a label test", expr.offset);
  if (entity.is_null()) return {};
  if (expr.op == Op::HasLabel) return Value::boolean(has_label(entity, expr.name, context.graph()));
  std::vector<std::string> names;
  append_names(evaluate(*expr.args[1], context, row), expr.args[1]->offset, names);
  const auto found = std::count_if(names.begin(), names.end(), [&](const std::string& name) {
    return has_label(entity, name, context.graph());
  });
  return Value::boolean(expr.op == Op::HasAnyLabel ? found > 0 : found == std::ssize(names));
}

Value read_property(const Expr& expr, Context& context, size_t row) {
  Value storage;
  const Value& subject = evaluate(*expr.args[0], context, row, storage);
  return subject.is_entity() ? context.graph().property(subject, expr.name)
                             : operators::field(subject, expr.name);
}

Value apply_binary(const Expr& expr, Context& context, size_t row) {
  Value first;
  Value second;
  const Value& a = evaluate(*expr.args[0], context, row, first);
  const Value& b = evaluate(*expr.args[1], context, row, second);
  if (expr.op == Op::Binary) return expr.binary(a, b);
  if (!a.is_entity()) return operators::subscript(a, b);
  require_type(b, Type::String, "a property name", expr.offset);
  return b.is_null() ? Value() : context.graph().property(a, b.as_string());
}

Value take_slice(const Expr& expr, Context& context, size_t row) {
  std::array<Value, 3> values;
  for (size_t i = 0; i < values.size(); ++i) {
    if (expr.args[i]) values[i] = evaluate(*expr.args[i], context, row);
  }
  return operators::slice(values[0], expr.args[1] ? &values[1] : nullptr,
                          expr.args[2] ? &values[2] : nullptr);
}

Value build_list(const Expr& expr, Context& context, size_t row) {
  ValueList items;
  items.reserve(expr.args.size());
  for (const ExprPtr& item : expr.args) items.push_back(evaluate(*item, context, row));
  return Value::list(std::move(items));
}

Value build_map(const Expr& map, MapEntries entries, Context& context, size_t row) {
  const ListView keys = map.value.as_list();
  entries.reserve(entries.size() + keys.size());
  for (size_t i = 0; i < keys.size(); ++i) {
    entries.push_back({keys[i], evaluate(*map.args[i], context, row)});
  }
  return Value::map(std::move(entries));
}

Value project_map(const Expr& expr, Context& context, size_t row) {
  Value subject = evaluate(*expr.args[0], context, row);
  require_type(subject, types::map_like, "subject of a map projection", expr.offset);
  if (subject.is_null()) return {};
  MapEntries entries;
  if (expr.index != 0) {
    if (subject.is_entity()) subject = context.graph().properties(subject);
    const MapView all = subject.as_map();
    entries.assign(all.begin(), all.end());
  }
  return build_map(*expr.args[1], std::move(entries), context, row);
}

Value call_function(const Expr& expr, Context& context, size_t row) {
  const Function& function = *expr.function;
  std::array<Value, 3> few;
  ValueList many(expr.args.size() > few.size() ? expr.args.size() : 0);
  const std::span<Value> arguments(many.empty() ? few.data() : many.data(), expr.args.size());
  bool has_null = false;
  for (size_t i = 0; i < arguments.size(); ++i) {
    arguments[i] = evaluate(*expr.args[i], context, row);
    check_argument(expr, i, arguments[i]);
    has_null = has_null || arguments[i].is_null();
  }
  if (has_null && !function.has(Function::takes_null)) return {};
  if (function.has(Function::reads_graph)) context.graph();
  return function.call(arguments, context.call_context());
}

Value first_present(const Expr& expr, Context& context, size_t row) {
  for (const ExprPtr& operand : expr.args) {
    if (Value value = evaluate(*operand, context, row); !value.is_null()) return value;
  }
  return {};
}

Value choose(const Expr& expr, Context& context, size_t row) {
  for (size_t i = 1; i < expr.args.size(); i += 2) {
    if (holds(*expr.args[i], context, row)) return evaluate(*expr.args[i + 1], context, row);
  }
  return expr.args[0] ? evaluate(*expr.args[0], context, row) : Value();
}

Value dispatch(const Expr& expr, Context& context, size_t row) {
  const auto operand = [&] { return evaluate(*expr.args[0], context, row); };
  switch (expr.op) {
    case Op::Constant: return expr.value;
    case Op::Parameter: return context.parameters[expr.index];
    case Op::Variable: return context.frame.at(expr.slot, row);
    case Op::Property: return read_property(expr, context, row);
    case Op::Subscript:
    case Op::Binary: return apply_binary(expr, context, row);
    case Op::Slice: return take_slice(expr, context, row);
    case Op::List: return build_list(expr, context, row);
    case Op::Map: return build_map(expr, {}, context, row);
    case Op::MapProjection: return project_map(expr, context, row);
    case Op::And:
    case Op::Or:
    case Op::Xor:
    case Op::Not:
    case Op::Equal:
    case Op::NotEqual:
    case Op::Less:
    case Op::LessEqual:
    case Op::Greater:
    case Op::GreaterEqual: return to_value(truth_of(expr, context, row));
    case Op::Negate: return operators::negate(operand());
    case Op::IsNull: return Value::boolean(operand().is_null());
    case Op::IsTyped: return Value::boolean(expr.type_spec->matches(operand()));
    case Op::HasLabel:
    case Op::HasAllLabels:
    case Op::HasAnyLabel: return test_labels(expr, context, row);
    case Op::In: return compute_in(expr, context, row);
    case Op::Call: return call_function(expr, context, row);
    case Op::Coalesce: return first_present(expr, context, row);
    case Op::Case: return choose(expr, context, row);
    case Op::Let:
      context.frame.set(expr.locals[0], row, operand());
      return evaluate(*expr.args[1], context, row);
    case Op::Comprehension:
    case Op::All:
    case Op::Any:
    case Op::None:
    case Op::Single:
    case Op::Reduce: return compute_iteration(expr, context, row);
    case Op::Path:
    case Op::GroupVariable:
    case Op::EachRepetition: return compute_path(expr, context, row);
    case Op::Exists:
    case Op::Scalar:
    case Op::Collect: return compute_subquery(expr, context, row);
    case Op::Once:
      if (!context.computed_once[expr.index]) context.computed_once[expr.index] = operand();
      return *context.computed_once[expr.index];
    case Op::Aggregate: break;
  }
  throw Error(faults::internal, "aggregate outside an aggregation");
}

}  // namespace

Value compute(const Expr& expr, Context& context, size_t row) {
  check_depth();
  check_interrupts();
  try {
    return dispatch(expr, context, row);
  } catch (Error& error) {
    error.suggest_offset(expr.offset);
    throw;
  }
}

Truth truth_of(const Expr& condition, Context& context, size_t row) {
  switch (condition.op) {
    case Op::And: return connect(condition, Truth::False, context, row);
    case Op::Or: return connect(condition, Truth::True, context, row);
    case Op::Xor: return exclusive_or(condition, context, row);
    case Op::Not: check_depth(); return negated(truth_of(*condition.args[0], context, row));
    case Op::Equal:
    case Op::NotEqual:
    case Op::Less:
    case Op::LessEqual:
    case Op::Greater:
    case Op::GreaterEqual: return compare_operands(condition, context, row);
    default: return to_truth(evaluate(condition, context, row), condition.offset);
  }
}

bool all_hold(const std::vector<ExprPtr>& conditions, Context& context, size_t row) {
  return std::all_of(conditions.begin(), conditions.end(),
                     [&](const ExprPtr& condition) { return holds(*condition, context, row); });
}

std::optional<size_t> row_count(const ExprPtr& count, std::string_view keyword, Context& context) {
  if (!count) return std::nullopt;
  return bound::row_count(evaluate(*count, context, 0), keyword, count->offset);
}

void check_argument(const Expr& call, size_t index, const Value& value) {
  const TypeSet expected = call.function->parameter(index);
  if (value.is_null() || expected.contains(value.type())) return;
  throw Error(faults::argument_type, "argument of " + std::string(call.function->name) +
                                         "() must be " + expected.describe() + ", not " +
                                         std::string(type_name(value.type())))
      .at(call.args[index]->offset);
}

void require_type(const Value& value, TypeSet type, std::string_view role, uint32_t offset) {
  if (value.is_null() || type.contains(value.type())) return;
  throw Error(faults::operand_type, std::string(role) + " must be " + type.describe() + ", not " +
                                        std::string(type_name(value.type())))
      .at(offset);
}

void append_names(const Value& names, uint32_t offset, std::vector<std::string>& out) {
  for (const Value& name : names.is(Type::List) ? names.as_list() : ListView({&names, 1})) {
    if (!name.is(Type::String)) {
      throw Error(faults::operand_type,
                  "a label or type must be STRING, not " + std::string(type_name(name.type())))
          .at(offset);
    }
    check_name("label", name.as_string());
    out.emplace_back(name.as_string());
  }
}

}  // namespace tendril::executor
