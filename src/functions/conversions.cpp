// toInteger() and its kin, each in a strict form, an OrNull form and a List form.
#include <cmath>

#include "functions/families.h"
#include "value/display.h"
#include "value/faults.h"
#include "value/interrupts.h"
#include "value/number_text.h"
#include "value/spelling.h"

namespace tendril::functions {
namespace {

constexpr double two_to_63 = 9223372036854775808.0;

std::string_view trimmed(const Value& string) {
  std::string_view text = string.as_string();
  const auto is_blank = [](char c) { return static_cast<unsigned char>(c) <= ' '; };
  while (!text.empty() && is_blank(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_blank(text.back())) text.remove_suffix(1);
  return text;
}

// Each conversion names the types it takes. It gives null for a value that has no counterpart.
struct ToBoolean {
  static constexpr TypeSet takes{Type::Boolean, Type::Integer, Type::String};
  static Value convert(const Value& value) {
    if (value.is(Type::Boolean)) return value;
    if (value.is(Type::Integer)) return Value::boolean(value.as_integer() != 0);
    if (equals_ignoring_case(trimmed(value), "true")) return Value::boolean(true);
    return equals_ignoring_case(trimmed(value), "false") ? Value::boolean(false) : Value();
  }
};

struct ToFloat {
  static constexpr TypeSet takes = types::number | Type::String;
  static Value convert(const Value& value) {
    if (value.is_number()) return Value::floating(value.as_number());
    const std::optional<double> number = parse_float(trimmed(value));
    return number ? Value::floating(*number) : Value();
  }
};

struct ToInteger {
  static constexpr TypeSet takes = ToFloat::takes | Type::Boolean;
  static Value convert(const Value& value) {
    if (value.is(Type::Integer)) return value;
    if (value.is(Type::Boolean)) return Value::integer(value.as_boolean() ? 1 : 0);
    if (value.is(Type::Float)) return truncate(value.as_float());
    const std::string_view text = value.as_string();
    const std::optional<double> number = parse_float(text);
    if (!number) return {};
    if (text.find_first_of("eE") != std::string_view::npos || std::fabs(*number) < 1) {
      return truncate(*number);
    }
    // By way of a float, a long number would lose digits.
    const std::optional<int64_t> whole = parse_integer(text.substr(0, text.find('.')));
    return whole ? Value::integer(*whole) : Value();
  }
  static Value truncate(double number) {
    if (!(number >= -two_to_63 && number < two_to_63)) return {};
    return Value::integer(static_cast<int64_t>(number));
  }
};

struct ToString {
  static constexpr TypeSet takes = types::displayable;
  static Value convert(const Value& value) { return display(value); }
};

template <class To>
Value or_null(Arguments arguments) {
  return To::takes.contains(arguments[0].type()) ? To::convert(arguments[0]) : Value();
}

template <class To>
Value each(Arguments arguments) {
  const ListView list = arguments[0].as_list();
  ValueList items;
  items.reserve(list.size());
  for (const Value& item : list) {
    check_interrupts();
    items.push_back(or_null<To>({&item, 1}));
  }
  return Value::list(std::move(items));
}

// A number that is too large is an error, where text that is no number is only null.
Value to_integer(Arguments arguments) {
  Value result = ToInteger::convert(arguments[0]);
  if (!result.is_null()) return result;
  const std::optional<double> number = arguments[0].is(Type::Float)
                                           ? arguments[0].as_float()
                                           : parse_float(arguments[0].as_string());
  if (!number || !std::isfinite(*number)) return {};
  throw Error(faults::out_of_range, format_float(*number) + " is out of range for an integer");
}

}  // namespace

Family conversion_functions() {
  using enum Type;
  using types::any;
  return {
      {"toBoolean", {ToBoolean::takes}, 1, Boolean, pure<or_null<ToBoolean>>},
      {"toBooleanList", {List}, 1, List, pure<each<ToBoolean>>},
      {"toBooleanOrNull", {any}, 1, Boolean, pure<or_null<ToBoolean>>},
      {"toFloat", {ToFloat::takes}, 1, Float, pure<or_null<ToFloat>>},
      {"toFloatList", {List}, 1, List, pure<each<ToFloat>>},
      {"toFloatOrNull", {any}, 1, Float, pure<or_null<ToFloat>>},
      {"toInteger", {ToInteger::takes}, 1, Integer, pure<to_integer>},
      {"toIntegerList", {List}, 1, List, pure<each<ToInteger>>},
      {"toIntegerOrNull", {any}, 1, Integer, pure<or_null<ToInteger>>},
      {"toString", {ToString::takes}, 1, String, pure<or_null<ToString>>},
      {"toStringList", {List}, 1, List, pure<each<ToString>>},
      {"toStringOrNull", {any}, 1, String, pure<or_null<ToString>>},
  };
}

}  // namespace tendril::functions
