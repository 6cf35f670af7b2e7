// The functions of lists, some of which also take strings.
#include <algorithm>

#include "functions/families.h"
#include "value/faults.h"
#include "value/interrupts.h"
#include "value/operators.h"
#include "value/utf8.h"

namespace tendril::functions {
namespace {

Value head(Arguments arguments) { return operators::subscript(arguments[0], Value::integer(0)); }
Value last(Arguments arguments) { return operators::subscript(arguments[0], Value::integer(-1)); }

Value tail(Arguments arguments) {
  const Value second = Value::integer(1);
  return operators::slice(arguments[0], &second, nullptr);
}

size_t count_parts(const Value& value) {
  switch (value.type()) {
    case Type::List: return value.as_list().size();
    case Type::Map: return value.as_map().size();
    case Type::String: return utf8::length(value.as_string());
    default: return value.as_string().size();
  }
}

Value size(Arguments arguments) {
  return Value::integer(static_cast<int64_t>(count_parts(arguments[0])));
}

Value is_empty(Arguments arguments) { return Value::boolean(count_parts(arguments[0]) == 0); }

Value reverse_string(std::string_view text) {
  Array<char> reversed(text.size());
  for (size_t offset = 0; offset < text.size();) {
    check_interrupts();
    const size_t start = offset;
    utf8::next(text, offset);
    text.copy(&reversed[text.size() - offset], offset - start, start);
  }
  return Value::string({reversed.data(), reversed.size()});
}

Value reverse(Arguments arguments) {
  if (arguments[0].is(Type::String)) return reverse_string(arguments[0].as_string());
  const ListView list = arguments[0].as_list();
  if (!list.is_packed()) return Value::list(ValueList(list.items().rbegin(), list.items().rend()));
  return Value::vector(list.size(), [&](std::span<float> numbers) {
    std::reverse_copy(list.packed().begin(), list.packed().end(), numbers.begin());
  });
}

Value range(Arguments arguments) {
  constexpr Fault bound_type{"ArgumentError", "InvalidArgumentType", "42804"};
  for (const Value& argument : arguments) {
    if (argument.is(Type::Integer)) continue;
    throw Error(bound_type,
                "range() takes integers, not " + std::string(type_name(argument.type())));
  }
  const __int128_t start = arguments[0].as_integer();
  const __int128_t distance = arguments[1].as_integer() - start;
  const int64_t step = arguments.size() > 2 ? arguments[2].as_integer() : 1;
  if (step == 0) throw Error(faults::out_of_range, "the step of range() cannot be zero");
  const __int128_t count = distance != 0 && (distance < 0) != (step < 0) ? 0 : distance / step + 1;

  ValueList items;
  // A count that a vector cannot even be asked for fails on the memory limit as well.
  items.reserve(static_cast<size_t>(std::min<__int128_t>(count, items.max_size())));
  for (__int128_t i = 0; i < count; ++i) {
    check_interrupts();
    items.push_back(Value::integer(static_cast<int64_t>(start + i * step)));
  }
  return Value::list(std::move(items));
}

}  // namespace

Family list_functions() {
  using enum Type;
  using types::any;
  return {
      {"head", {List}, 1, any, pure<head>},
      {"isEmpty", {TypeSet{List, Map, String, Bytes}}, 1, Boolean, pure<is_empty>},
      {"last", {List}, 1, any, pure<last>},
      // openCypher wants wrong types refused only when range() runs.
      {"range", {any, any, any}, 2, List, pure<range>},
      {"reverse", {TypeSet{List, String}}, 1, {List, String}, pure<reverse>},
      {"size", {TypeSet{List, String, Bytes}}, 1, Integer, pure<size>},
      {"char_length", {String}, 1, Integer, pure<size>},
      {"character_length", {String}, 1, Integer, pure<size>},
      {"tail", {List}, 1, List, pure<tail>},
  };
}

}  // namespace tendril::functions
