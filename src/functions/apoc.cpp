// The functions of Neo4j's APOC library that client programs rely on.
#include <unordered_set>

#include "functions/families.h"
#include "value/compare.h"
#include "value/faults.h"
#include "value/interrupts.h"
#include "value/operators.h"
#include "value/text_buffer.h"

namespace tendril::functions {
namespace {

bool is_among(const Value& item, const Value& list) {
  return operators::in_list(item, list).is_true();
}

template <class Unwanted>
Value map_without(const Value& map, Unwanted unwanted) {
  MapEntries kept;
  for (const MapEntry& entry : map.as_map()) {
    check_interrupts();
    if (!unwanted(entry)) kept.push_back(entry);
  }
  return Value::map(std::move(kept));
}

Value clean(Arguments arguments, CallContext& context) {
  return map_without(as_map(arguments[0], context), [&](const MapEntry& entry) {
    return entry.value.is_null() || is_among(entry.key, arguments[1]) ||
           is_among(entry.value, arguments[2]);
  });
}

Value remove_keys(Arguments arguments, CallContext& context) {
  return map_without(as_map(arguments[0], context),
                     [&](const MapEntry& entry) { return is_among(entry.key, arguments[1]); });
}

Value merge(Arguments arguments, CallContext& context) {
  MapEntries entries;
  for (const Value& argument : arguments) {
    if (argument.is_null()) continue;
    const Value map = as_map(argument, context);
    entries.insert(entries.end(), map.as_map().begin(), map.as_map().end());
  }
  return Value::map(std::move(entries));
}

Value to_set(Arguments arguments) {
  const auto hash = [](const Value& value) { return hash_value(value); };
  const auto same = [](const Value& a, const Value& b) { return equivalent(a, b); };
  std::unordered_set<Value, decltype(hash), decltype(same), Accounted<Value>> seen;
  ValueList items;
  for (Value item : arguments[0].as_list()) {
    check_interrupts();
    if (seen.insert(item).second) items.push_back(std::move(item));
  }
  return Value::list(std::move(items));
}

void append_flattened(ListView list, int levels, ValueList& out) {
  check_depth();
  for (Value item : list) {
    check_interrupts();
    if (levels > 0 && item.is(Type::List)) {
      append_flattened(item.as_list(), levels - 1, out);
    } else {
      out.push_back(std::move(item));
    }
  }
}

Value flatten(Arguments arguments) {
  const bool recursive = arguments.size() > 1 && arguments[1].as_boolean();
  ValueList items;
  append_flattened(arguments[0].as_list(), recursive ? max_value_depth : 1, items);
  return Value::list(std::move(items));
}

Value join(Arguments arguments) {
  TextBuffer text;
  std::string_view separator;
  for (const Value& item : arguments[0].as_list()) {
    check_interrupts();
    if (!item.is(Type::String) && !item.is_null()) {
      throw Error(faults::argument_type,
                  "apoc.text.join() takes strings, not " + std::string(type_name(item.type())));
    }
    text << separator << (item.is_null() ? "null" : item.as_string());
    separator = arguments[1].as_string();
  }
  return text.to_value();
}

}  // namespace

Family apoc_functions() {
  using enum Type;
  using types::map_like;
  constexpr unsigned reads = Function::reads_graph;
  return {
      {"apoc.coll.flatten", {List, Boolean}, 1, List, pure<flatten>},
      {"apoc.coll.toSet", {List}, 1, List, pure<to_set>},
      {"apoc.map.clean", {map_like, List, List}, 3, Map, clean, reads},
      {"apoc.map.merge", {map_like, map_like}, 2, Map, merge, reads | Function::takes_null},
      {"apoc.map.removeKeys", {map_like, List}, 2, Map, remove_keys, reads},
      {"apoc.text.join", {List, String}, 2, String, pure<join>},
  };
}

}  // namespace tendril::functions
