// What may be stored: the rules for property values and for names.
#include <algorithm>

#include "graph/graph.h"
#include "value/faults.h"

namespace tendril {
namespace {

constexpr TypeSet storable_items =
    types::number | types::instant |
    TypeSet{Type::Boolean, Type::String, Type::Duration, Type::Point};
constexpr size_t max_name_bytes = 1024;
constexpr Fault invalid_name{"SemanticError", "InvalidName", "42602"};

[[noreturn]] void refuse(std::string_view key, const std::string& what) {
  throw Error(faults::property_type, "property " + in_quotes(key) + " cannot hold " + what)
      .with_hint(
          "A property holds a boolean, a number, a string, a temporal value, a point, or a list "
          "of one of those.");
}

}  // namespace

void check_name(std::string_view what, std::string_view name) {
  if (name.empty() || name.find('\0') != std::string_view::npos) {
    throw Error(invalid_name,
                "a " + std::string(what) + " name cannot be empty or hold a zero byte");
  }
  if (name.size() > max_name_bytes) {
    throw Error(faults::limit_exceeded, std::string(what) + " name " + in_quotes(name) +
                                            " is longer than " + std::to_string(max_name_bytes) +
                                            " bytes");
  }
}

std::span<const std::string> storable_labels(std::vector<std::string>& labels) {
  std::unordered_set<std::string> seen;
  std::erase_if(labels, [&](const std::string& label) {
    check_name("label", label);
    return labels.size() > 1 && !seen.insert(label).second;
  });
  return labels;
}

void check_storable(std::string_view key, const Value& value) {
  check_name("property", key);
  if (storable_items.contains(value.type()) || value.is(Type::Bytes)) return;
  if (!value.is(Type::List)) refuse(key, "a " + std::string(type_name(value.type())));
  const ListView list = value.as_list();
  if (list.is_packed()) return;
  for (const Value& item : list.items()) {
    if (!storable_items.contains(item.type())) {
      refuse(key, "a list that contains " + std::string(type_name(item.type())));
    }
    const Value& first = list.items().front();
    if (item.type() != first.type() && !(item.is_number() && first.is_number())) {
      refuse(key, "a list of both " + std::string(type_name(first.type())) + " and " +
                      std::string(type_name(item.type())));
    }
  }
}

Value storable_properties(const Value& map) {
  if (map.is_null()) return Value::map({});
  const MapView entries = map.as_map();
  size_t kept = 0;
  for (const MapEntry& entry : entries) {
    if (entry.value.is_null()) continue;
    check_storable(entry.key.as_string(), entry.value);
    ++kept;
  }
  if (kept == entries.size()) return map;
  MapEntries rest;
  std::copy_if(entries.begin(), entries.end(), std::back_inserter(rest),
               [](const MapEntry& entry) { return !entry.value.is_null(); });
  return Value::map(std::move(rest));
}

}  // namespace tendril
