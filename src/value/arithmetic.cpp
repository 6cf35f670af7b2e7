// The operators + - * / % ^ and ||.
#include <cmath>

#include "value/display.h"
#include "value/duration.h"
#include "value/faults.h"
#include "value/literal.h"
#include "value/operators.h"
#include "value/temporal.h"
#include "value/text_buffer.h"

namespace tendril::operators {
namespace {

bool both(Type type, const Value& a, const Value& b) { return a.is(type) && b.is(type); }
bool both_numbers(const Value& a, const Value& b) { return a.is_number() && b.is_number(); }
bool is_instant(const Value& value) { return types::instant.contains(value.type()); }

// What is left when no rule of an operator applies.
Value null_or_fail(std::string_view symbol, const Value& a, const Value& b) {
  if (a.is_null() || b.is_null()) return {};
  throw Error(faults::operand_type, "operator does not exist: " + std::string(type_name(a.type())) +
                                        " " + std::string(symbol) + " " +
                                        std::string(type_name(b.type())));
}

[[noreturn]] void fail_overflow(std::string_view symbol, const Value& a, const Value& b) {
  throw Error(faults::overflow, "integer out of range")
      .with_detail("The result of " + to_literal(a) + " " + std::string(symbol) + " " +
                   to_literal(b) + " does not fit in 64 bits.");
}

void check_divisor(const Value& divisor) {
  if (divisor.as_integer() == 0) throw Error(faults::division_by_zero, "division by zero");
}

// An operand that is not a list counts as a list of one.
Value join_lists(const Value& a, const Value& b) {
  const auto items_of = [](const Value& value) {
    return value.is(Type::List) ? value.as_list() : ListView(std::span(&value, 1));
  };
  ValueList items;
  items.reserve(items_of(a).size() + items_of(b).size());
  for (const ListView& part : {items_of(a), items_of(b)}) {
    for (Value item : part) items.push_back(std::move(item));
  }
  return Value::list(std::move(items));
}

Value join_strings(const Value& a, const Value& b) {
  TextBuffer text;
  text << display(a).as_string() << display(b).as_string();
  return text.to_value();
}

}  // namespace

Value add(const Value& a, const Value& b) {
  if (both(Type::Integer, a, b)) {
    int64_t sum = 0;
    if (__builtin_add_overflow(a.as_integer(), b.as_integer(), &sum)) fail_overflow("+", a, b);
    return Value::integer(sum);
  }
  if (both_numbers(a, b)) return Value::floating(a.as_number() + b.as_number());
  if (a.is_null() || b.is_null()) return {};
  if (a.is(Type::List) || b.is(Type::List)) return join_lists(a, b);
  if ((a.is(Type::String) && types::displayable.contains(b.type())) ||
      (b.is(Type::String) && types::displayable.contains(a.type()))) {
    return join_strings(a, b);
  }
  if (both(Type::Duration, a, b)) {
    return Value::duration(add_durations(a.as_duration(), b.as_duration(), 1));
  }
  if (is_instant(a) && b.is(Type::Duration)) return shift_instant(a, b.as_duration(), 1);
  if (a.is(Type::Duration) && is_instant(b)) return shift_instant(b, a.as_duration(), 1);
  return null_or_fail("+", a, b);
}

Value subtract(const Value& a, const Value& b) {
  if (both(Type::Integer, a, b)) {
    int64_t rest = 0;
    if (__builtin_sub_overflow(a.as_integer(), b.as_integer(), &rest)) fail_overflow("-", a, b);
    return Value::integer(rest);
  }
  if (both_numbers(a, b)) return Value::floating(a.as_number() - b.as_number());
  if (both(Type::Duration, a, b)) {
    return Value::duration(add_durations(a.as_duration(), b.as_duration(), -1));
  }
  if (is_instant(a) && b.is(Type::Duration)) return shift_instant(a, b.as_duration(), -1);
  return null_or_fail("-", a, b);
}

Value multiply(const Value& a, const Value& b) {
  if (both(Type::Integer, a, b)) {
    int64_t product = 0;
    if (__builtin_mul_overflow(a.as_integer(), b.as_integer(), &product)) fail_overflow("*", a, b);
    return Value::integer(product);
  }
  if (both_numbers(a, b)) return Value::floating(a.as_number() * b.as_number());
  if (a.is(Type::Duration) && b.is_number()) {
    return Value::duration(multiply_duration(a.as_duration(), b));
  }
  if (a.is_number() && b.is(Type::Duration)) {
    return Value::duration(multiply_duration(b.as_duration(), a));
  }
  return null_or_fail("*", a, b);
}

Value divide(const Value& a, const Value& b) {
  if (both(Type::Integer, a, b)) {
    check_divisor(b);
    if (a.as_integer() == INT64_MIN && b.as_integer() == -1) fail_overflow("/", a, b);
    return Value::integer(a.as_integer() / b.as_integer());
  }
  if (both_numbers(a, b)) return Value::floating(a.as_number() / b.as_number());
  if (a.is(Type::Duration) && b.is_number()) {
    return Value::duration(divide_duration(a.as_duration(), b));
  }
  return null_or_fail("/", a, b);
}

Value modulo(const Value& a, const Value& b) {
  if (both(Type::Integer, a, b)) {
    check_divisor(b);
    // The processor traps on the smallest integer modulo -1.
    return Value::integer(b.as_integer() == -1 ? 0 : a.as_integer() % b.as_integer());
  }
  if (both_numbers(a, b)) return Value::floating(std::fmod(a.as_number(), b.as_number()));
  return null_or_fail("%", a, b);
}

Value power(const Value& a, const Value& b) {
  if (!both_numbers(a, b)) return null_or_fail("^", a, b);
  // C makes one to the power of NaN one.
  return std::isnan(b.as_number()) ? b : Value::floating(std::pow(a.as_number(), b.as_number()));
}

Value concatenate(const Value& a, const Value& b) {
  if (both(Type::String, a, b)) return join_strings(a, b);
  if (both(Type::List, a, b)) return join_lists(a, b);
  return null_or_fail("||", a, b);
}

Value negate(const Value& a) {
  switch (a.type()) {
    case Type::Null: return {};
    case Type::Integer:
    case Type::Float: return subtract(Value::integer(0), a);  // as in Neo4j, never -0.0
    case Type::Duration: return Value::duration(add_durations({}, a.as_duration(), -1));
    default:
      throw Error(faults::operand_type,
                  "operator does not exist: - " + std::string(type_name(a.type())));
  }
}

}  // namespace tendril::operators
