// The functions that take values of any type, and the sources of random ones.
#include <algorithm>
#include <random>

#include "functions/families.h"
#include "value/compare.h"
#include "value/interrupts.h"
#include "value/type_spec.h"

namespace tendril::functions {
namespace {

Value coalesce(Arguments arguments) {
  const auto found = std::find_if_not(arguments.begin(), arguments.end(),
                                      [](const Value& value) { return value.is_null(); });
  return found != arguments.end() ? *found : Value();
}

Value null_if(Arguments arguments) {
  return equals(arguments[0], arguments[1]).is_true() ? Value() : arguments[0];
}

// For types that describe values, and so name the elements of every list.
bool includes(const TypeSpec& wide, const TypeSpec& narrow) {
  check_depth();
  check_interrupts();
  return narrow.plain.without(wide.plain).empty() &&
         std::all_of(narrow.lists_of.begin(), narrow.lists_of.end(), [&](const TypeSpec& inner) {
           return std::any_of(wide.lists_of.begin(), wide.lists_of.end(),
                              [&](const TypeSpec& other) { return includes(other, inner); });
         });
}

void widen(TypeSpec& spec, const Value& value) {
  check_depth();
  check_interrupts();
  if (!value.is(Type::List)) {
    spec.plain = spec.plain | value.type();
    return;
  }
  TypeSpec element;
  for (const Value& item : value.as_list()) widen(element, item);
  if (std::any_of(spec.lists_of.begin(), spec.lists_of.end(),
                  [&](const TypeSpec& other) { return includes(other, element); })) {
    return;
  }
  std::erase_if(spec.lists_of, [&](const TypeSpec& other) { return includes(element, other); });
  spec.lists_of.push_back(std::move(element));
}

Value value_type(Arguments arguments) {
  TypeSpec spec;
  widen(spec, arguments[0]);
  return Value::string(spec.describe());
}

// After LOAD CSV, the binder puts that clause's outputs in place of the call.
Value outside_load_csv(Arguments /*arguments*/) { return {}; }

// Made on first use, so that processes forked from one server do not share a sequence.
std::random_device& entropy() {
  static std::random_device device;
  return device;
}

Value random_fraction(Arguments /*arguments*/) {
  static std::mt19937_64 generator((uint64_t{entropy()()} << 32) | entropy()());
  return Value::floating(static_cast<double>(generator() >> 11) * 0x1p-53);
}

Value random_uuid(Arguments /*arguments*/) {
  constexpr std::string_view digits = "0123456789abcdef";
  std::string text = "xxxxxxxx-xxxx-4xxx-vxxx-xxxxxxxxxxxx";  // version 4; v holds the variant
  uint32_t bits = 0;
  size_t used = 0;
  for (char& place : text) {
    if (place != 'x' && place != 'v') continue;
    bits = used++ % 8 == 0 ? entropy()() : bits >> 4;
    place = digits[place == 'x' ? bits & 15 : (bits & 3) | 8];
  }
  return Value::string(text);
}

}  // namespace

Family scalar_functions() {
  using types::any;
  constexpr unsigned takes_null = Function::takes_null;
  return {
      {"coalesce", {any}, 1, any, pure<coalesce>, takes_null | Function::variadic},
      {"file", {}, 0, Type::String, pure<outside_load_csv>},
      {"linenumber", {}, 0, Type::Integer, pure<outside_load_csv>},
      {"nullIf", {any, any}, 2, any, pure<null_if>, takes_null},
      {"rand", {}, 0, Type::Float, pure<random_fraction>, Function::volatile_},
      {"randomUUID", {}, 0, Type::String, pure<random_uuid>, Function::volatile_},
      {"valueType", {any}, 1, Type::String, pure<value_type>, takes_null},
  };
}

}  // namespace tendril::functions
