#include "procedures/options.h"

#include <algorithm>
#include <cmath>

#include "procedures/entity_walk.h"
#include "value/faults.h"

namespace tendril::procedures {

Options::Options(const Value& map, std::initializer_list<std::string_view> known)
    : map_(map.is_null() ? Value::map({}) : map) {
  for (const MapEntry& entry : map_.as_map()) {
    if (std::find(known.begin(), known.end(), entry.key.as_string()) != known.end()) continue;
    std::string list;
    for (const std::string_view name : known) list.append(list.empty() ? "" : ", ").append(name);
    throw Error(faults::invalid_argument, "unrecognized option " + in_quotes(entry.key.as_string()))
        .with_hint("The options are " + list + ".");
  }
}

Value Options::get(std::string_view key, TypeSet type) const {
  Value value = map_.as_map().get(key);
  if (value.is_null() || type.contains(value.type())) return value;
  throw Error(faults::argument_type, "option " + in_quotes(key) + " must be of type " +
                                         type.describe() + ", not " +
                                         std::string(type_name(value.type())));
}

std::optional<std::string> Options::text(std::string_view key) const {
  const Value value = get(key, Type::String);
  return value.is_null() ? std::nullopt : std::optional(std::string(value.as_string()));
}

std::vector<std::string> Options::names(std::string_view key) const {
  const Value value = get(key, {Type::String, Type::List});
  return strings_in(value.is(Type::String) ? Value::list({value}) : value, key);
}

std::optional<int64_t> Options::count(std::string_view key) const {
  const Value value = get(key, Type::Integer);
  if (value.is_null()) return std::nullopt;
  if (value.as_integer() < 0) throw invalid(key, "at least 0");
  return value.as_integer();
}

std::optional<double> Options::amount(std::string_view key) const {
  const Value value = get(key, types::number);
  if (value.is_null()) return std::nullopt;
  if (!std::isfinite(value.as_number()) || value.as_number() < 0) {
    throw invalid(key, "finite and at least 0");
  }
  return value.as_number();
}

Error Options::invalid(std::string_view key, const std::string& requirement) {
  return {faults::invalid_argument, "option " + in_quotes(key) + " must be " + requirement};
}

}  // namespace tendril::procedures
