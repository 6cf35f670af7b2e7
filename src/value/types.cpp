#include "value/types.h"

#include <array>

namespace tendril {

std::string_view type_name(Type type) {
  static constexpr std::array<std::string_view, type_count> names = {
      "NULL",       "BOOLEAN",    "INTEGER",        "FLOAT",          "STRING",   "BYTES",
      "LIST",       "MAP",        "NODE",           "RELATIONSHIP",   "PATH",     "DATE",
      "LOCAL TIME", "ZONED TIME", "LOCAL DATETIME", "ZONED DATETIME", "DURATION", "POINT"};
  return names[static_cast<size_t>(type)];
}

std::string TypeSet::describe() const {
  TypeSet rest = without(Type::Null);
  if (rest == any().without(Type::Null)) return "ANY";
  if (rest.empty()) return "NULL";
  std::string text;
  for (int i = 0; i < type_count; ++i) {
    const auto type = static_cast<Type>(i);
    if (!rest.contains(type)) continue;
    rest = rest.without(type);
    if (!text.empty()) text += rest.empty() ? " or " : ", ";
    text += type_name(type);
  }
  return text;
}

}  // namespace tendril
