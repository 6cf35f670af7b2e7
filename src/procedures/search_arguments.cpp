#include "procedures/search_arguments.h"

#include <cmath>

#include "value/faults.h"

namespace tendril::procedures {

const Value& required(const Value& argument, std::string_view name) {
  if (argument.is_null()) {
    throw Error(faults::invalid_argument, "argument " + in_quotes(name) + " cannot be null");
  }
  return argument;
}

Array<float> to_floats(const Value& vector) {
  const ListView list = required(vector, "vector").as_list();
  if (list.empty()) throw Error(faults::invalid_argument, "a vector cannot be empty");
  Array<float> numbers;
  numbers.reserve(list.size());
  for (const Value item : list) {
    if (!item.is_number()) {
      throw Error(faults::argument_type,
                  "a vector must hold only numbers, not " + std::string(type_name(item.type())));
    }
    numbers.push_back(static_cast<float>(item.as_number()));
    if (!std::isfinite(numbers.back())) {
      throw Error(faults::invalid_argument,
                  "a vector must hold only finite numbers that fit in 32 bits");
    }
  }
  return numbers;
}

size_t neighbour_count(const Value& k) {
  const int64_t count = required(k, "k").as_integer();
  if (count < 0) {
    throw Error(faults::invalid_argument,
                "the number of neighbours cannot be negative, but is " + std::to_string(count));
  }
  return static_cast<size_t>(count);
}

std::optional<Array<int64_t>> node_ids(const Value& nodes, std::string_view name) {
  if (nodes.is_null()) return std::nullopt;
  Array<int64_t> ids;
  ids.reserve(nodes.as_list().size());
  for (const Value item : nodes.as_list()) {
    if (item.is(Type::Node)) {
      ids.push_back(item.entity_id());
    } else if (!item.is_null()) {
      throw Error(faults::argument_type, in_quotes(name) + " must hold only nodes, not " +
                                             std::string(type_name(item.type())));
    }
  }
  return ids;
}

const IndexDefinition& index_named(Schema& schema, std::string_view name) {
  for (const IndexDefinition& index : schema.indexes()) {
    if (index.name == name) return index;
  }
  throw Error(faults::undefined_object, "index " + in_quotes(name) + " does not exist");
}

std::vector<const IndexDefinition*> vector_indexes_on(Schema& schema, std::string_view label) {
  std::vector<const IndexDefinition*> found;
  for (const IndexDefinition& index : schema.indexes()) {
    if (index.kind == IndexKind::Vector && index.target.entity == EntityKind::Node &&
        index.target.labels[0] == label) {
      found.push_back(&index);
    }
  }
  return found;
}

const IndexDefinition& only_vector_index_on(Schema& schema, std::string_view label) {
  const auto found = vector_indexes_on(schema, label);
  if (found.empty()) {
    throw Error(faults::undefined_object, "label " + in_quotes(label) + " has no vector index")
        .with_hint("Make one with CREATE VECTOR INDEX.");
  }
  if (found.size() > 1) {
    throw Error(faults::invalid_argument,
                "label " + in_quotes(label) + " has more than one vector index")
        .with_hint("Name the index with db.index.vector.queryNodes.");
  }
  return *found[0];
}

Procedure::Column entity_column(EntityKind kind) {
  if (kind == EntityKind::Node) return {"node", Type::Node};
  return {"relationship", Type::Relationship};
}

}  // namespace tendril::procedures
