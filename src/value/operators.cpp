// The operators that test strings and look into lists and maps. The rest are in arithmetic.cpp.
#include "value/operators.h"

#include <algorithm>

#include "value/compare.h"
#include "value/duration.h"
#include "value/faults.h"
#include "value/interrupts.h"
#include "value/point.h"
#include "value/temporal.h"
#include "value/text_search.h"
#include "value/unicode.h"

namespace tendril::operators {
namespace {

constexpr Fault key_type{"TypeError", "MapElementAccessByNonString", "42804"};

[[noreturn]] void fail_type(const std::string& demand, const Value& found,
                            const Fault& fault = faults::operand_type) {
  throw Error(fault, demand + ", not " + std::string(type_name(found.type())));
}

// Operands that are not both strings give null, and no error.
template <class Test>
Value test_strings(const Value& a, const Value& b, Test test) {
  if (!a.is(Type::String) || !b.is(Type::String)) return {};
  return Value::boolean(test(a.as_string(), b.as_string()));
}

// A negative index counts from the end.
int64_t position(const Value& index, size_t size) {
  if (!index.is(Type::Integer)) fail_type("a list index must be an INTEGER", index);
  return index.as_integer() + (index.as_integer() < 0 ? static_cast<int64_t>(size) : 0);
}

}  // namespace

Value starts_with(const Value& text, const Value& prefix) {
  return test_strings(text, prefix, [](auto a, auto b) { return a.starts_with(b); });
}

Value ends_with(const Value& text, const Value& suffix) {
  return test_strings(text, suffix, [](auto a, auto b) { return a.ends_with(b); });
}

Value contains(const Value& text, const Value& part) {
  return test_strings(text, part,
                      [](auto a, auto b) { return find_text(a, b) != std::string_view::npos; });
}

Value matches(const Value& text, const Value& pattern) {
  return test_strings(text, pattern, matches_pattern);
}

Value is_normalized(const Value& text, const Value& form) {
  return test_strings(text, form, unicode::is_normalized);
}

ListView items_of(const Value& value) {
  return value.is(Type::List) ? value.as_list() : ListView(std::span(&value, 1));
}

Value in_list(const Value& item, const Value& list) {
  if (list.is_null()) return {};
  bool unknown = false;
  for (const Value& candidate : items_of(list)) {
    check_interrupts();
    Value same = equals(item, candidate);
    if (same.is_true()) return same;
    unknown |= same.is_null();
  }
  return unknown ? Value() : Value::boolean(false);
}

Value field(const Value& a, std::string_view key) {
  if (a.is(Type::Map)) return a.as_map().get(key);
  if (a.is_null()) return {};
  if (types::instant.contains(a.type())) return instant_field(a, key);
  if (a.is(Type::Duration)) return duration_field(a.as_duration(), key);
  if (a.is(Type::Point)) return point_field(a.as_point(), key);
  throw Error(faults::operand_type, "cannot read property " + in_quotes(key) +
                                        " of a value of type " + std::string(type_name(a.type())));
}

Value subscript(const Value& a, const Value& index) {
  if (a.is_null() || index.is_null()) return {};
  if (a.is(Type::List)) {
    const ListView list = a.as_list();
    const auto at = static_cast<size_t>(position(index, list.size()));
    return at < list.size() ? list[at] : Value();
  }
  constexpr TypeSet with_fields = types::instant | Type::Duration | Type::Point | Type::Map;
  if (!with_fields.contains(a.type())) fail_type("a subscripted value must be a LIST or a MAP", a);
  if (!index.is(Type::String)) fail_type("a map key must be a STRING", index, key_type);
  return field(a, index.as_string());
}

Value slice(const Value& list, const Value* from, const Value* to) {
  if (list.is_null() || (from != nullptr && from->is_null()) || (to != nullptr && to->is_null())) {
    return {};
  }
  const ListView items = items_of(list);
  const auto bound = [&](const Value& index) {
    return std::min(static_cast<size_t>(std::max<int64_t>(position(index, items.size()), 0)),
                    items.size());
  };
  const size_t start = from != nullptr ? bound(*from) : 0;
  const size_t count = std::max(to != nullptr ? bound(*to) : items.size(), start) - start;
  if (count == items.size() && list.is(Type::List)) return list;
  if (items.is_packed()) return Value::vector(items.packed().subspan(start, count));
  const std::span<const Value> kept = items.items().subspan(start, count);
  return Value::list(ValueList(kept.begin(), kept.end()));
}

}  // namespace tendril::operators
