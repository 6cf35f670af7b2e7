#include "procedures/text_arguments.h"

#include <algorithm>
#include <cmath>

#include "value/faults.h"

namespace tendril::procedures {

SearchOptions::SearchOptions(const Value& map, std::initializer_list<std::string_view> known)
    : entries_(map.is_null() ? MapView({}) : map.as_map()) {
  for (const MapEntry& entry : entries_) {
    if (std::find(known.begin(), known.end(), entry.key.as_string()) != known.end()) continue;
    std::string names;
    for (const std::string_view name : known) names.append(names.empty() ? "" : ", ").append(name);
    throw Error(faults::invalid_argument, "unrecognized option " + in_quotes(entry.key.as_string()))
        .with_hint("The options are " + names + ".");
  }
}

const Value* SearchOptions::find(std::string_view name, TypeSet type) const {
  const Value* value = entries_.find(name);
  if (value == nullptr || value->is_null()) return nullptr;
  if (type.contains(value->type())) return value;
  throw Error(faults::argument_type, "option " + in_quotes(name) + " must be " + type.describe() +
                                         ", not " + std::string(type_name(value->type())));
}

std::string_view SearchOptions::text(std::string_view name) const {
  const Value* value = find(name, Type::String);
  return value != nullptr ? value->as_string() : "";
}

size_t SearchOptions::count(std::string_view name, size_t otherwise) const {
  const Value* value = find(name, Type::Integer);
  if (value == nullptr) return otherwise;
  if (value->as_integer() >= 0) return static_cast<size_t>(value->as_integer());
  throw Error(faults::invalid_argument, "option " + in_quotes(name) + " cannot be negative");
}

double SearchOptions::number(std::string_view name, double otherwise) const {
  const Value* value = find(name, types::number);
  if (value == nullptr) return otherwise;
  if (value->as_number() >= 0 && std::isfinite(value->as_number())) return value->as_number();
  throw Error(faults::invalid_argument,
              "option " + in_quotes(name) + " must be finite and not negative");
}

std::vector<const IndexDefinition*> text_indexes_on(Schema& schema, std::string_view label) {
  std::vector<const IndexDefinition*> found;
  for (const IndexDefinition& index : schema.indexes()) {
    const std::vector<std::string>& labels = index.target.labels;
    if (index.kind == IndexKind::Fulltext && index.target.entity == EntityKind::Node &&
        std::find(labels.begin(), labels.end(), label) != labels.end()) {
      found.push_back(&index);
    }
  }
  return found;
}

std::function<bool(int64_t)> label_test(const IndexDefinition& index, std::string_view label,
                                        Reader& reader) {
  if (index.target.labels.size() == 1) return {};
  return [&reader, wanted = reader.find_label(label)](int64_t id) {
    const NodeId node{id};
    uint8_t found = 0;
    if (wanted) reader.test_nodes({&node, 1}, {&*wanted, 1}, {&found, 1});
    return found != 0;
  };
}

}  // namespace tendril::procedures
