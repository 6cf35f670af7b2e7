#include "value/type_spec.h"

#include <algorithm>
#include <array>
#include <map>

#include "value/interrupts.h"

namespace tendril {
namespace {

// The order in which Neo4j names the members of a union.
constexpr std::array<Type, type_count - 1> naming_order = {
    Type::Boolean,   Type::String, Type::Integer,       Type::Float,    Type::Date,
    Type::LocalTime, Type::Time,   Type::LocalDateTime, Type::DateTime, Type::Duration,
    Type::Point,     Type::Node,   Type::Relationship,  Type::Map,      Type::Bytes,
    Type::List,      Type::Path};

bool all_match(const TypeSpec& element, ListView list) {
  for (const Value& item : list) {
    check_interrupts();
    if (!element.matches(item)) return false;
  }
  return true;
}

// Which types there are, in that order.
std::vector<size_t> sort_key(const TypeSpec& spec) {
  const TypeSet members = spec.lists_of.empty() ? spec.plain : spec.plain | Type::List;
  std::vector<size_t> key;
  for (size_t i = 0; i < naming_order.size(); ++i) {
    if (members.contains(naming_order[i])) key.push_back(i);
  }
  return key;
}

}  // namespace

bool TypeSpec::matches(const Value& value) const {
  if (plain.contains(value.type())) return true;
  check_depth();
  return value.is(Type::List) &&
         std::any_of(lists_of.begin(), lists_of.end(),
                     [&](const TypeSpec& element) { return all_match(element, value.as_list()); });
}

std::string TypeSpec::describe() const {
  check_depth();
  const std::string suffix = plain.contains(Type::Null) ? "" : " NOT NULL";
  if ((plain | Type::Null) == types::any) return "ANY" + suffix;
  std::string text;
  const auto add = [&](const std::string& name) {
    text += (text.empty() ? "" : " | ") + name + suffix;
  };
  for (const Type type : naming_order) {
    if (plain.contains(type)) {
      add(type == Type::List ? "LIST<ANY>" : std::string(type_name(type)));
    } else if (type == Type::List) {
      std::multimap<std::vector<size_t>, std::string> sorted;
      for (const TypeSpec& element : lists_of)
        sorted.emplace(sort_key(element), element.describe());
      for (const auto& [key, name] : sorted) add("LIST<" + name + ">");
    }
  }
  if (!text.empty()) return text;
  return plain.contains(Type::Null) ? "NULL" : "NOTHING";
}

}  // namespace tendril
