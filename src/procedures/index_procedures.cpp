// Procedures that search vector indexes, store vectors and wait for indexes.
#include <algorithm>
#include <cmath>

#include "graph/graph.h"
#include "procedures/families.h"
#include "value/faults.h"

namespace tendril::procedures {
namespace {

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

void search(const IndexDefinition& index, const Value& vector, const Value& k, Graph& graph,
            ValueList& rows) {
  const int64_t count = required(k, "k").as_integer();
  if (count < 0) {
    throw Error(faults::invalid_argument,
                "the number of neighbours cannot be negative, but is " + std::to_string(count));
  }
  const EntityKind kind = index.target.entity;
  for (const auto [id, score] :
       graph.store().schema().nearest(index.name, to_floats(vector), static_cast<size_t>(count))) {
    rows.push_back(kind == EntityKind::Node ? Value::node(NodeId{id}) : graph.find(kind, id));
    rows.push_back(Value::floating(score));
  }
}

Procedure knn() {
  const auto run = [](Arguments arguments, CallContext& context, ValueList& rows) {
    const std::string_view label = required(arguments[0], "label").as_string();
    const auto found = vector_indexes_on(context.graph.store().schema(), label);
    if (found.empty()) {
      throw Error(faults::undefined_object, "label " + in_quotes(label) + " has no vector index")
          .with_hint("Make one with CREATE VECTOR INDEX.");
    }
    if (found.size() > 1) {
      throw Error(faults::invalid_argument,
                  "label " + in_quotes(label) + " has more than one vector index")
          .with_hint("Name the index with db.index.vector.queryNodes.");
    }
    search(*found[0], arguments[1], arguments[2], context.graph, rows);
  };
  const auto index_used = [](Arguments arguments, Schema& schema) -> std::string {
    if (!arguments[0].is(Type::String)) return {};
    const auto found = vector_indexes_on(schema, arguments[0].as_string());
    return found.size() == 1 ? found[0]->name : "";
  };
  return {"vector.knn",
          {{"label", Type::String}, {"vector", Type::List}, {"k", Type::Integer}},
          {{"node", Type::Node}, {"score", Type::Float}},
          run,
          {},
          index_used};
}

Procedure::Column entity_column(EntityKind kind) {
  if (kind == EntityKind::Node) return {"node", Type::Node};
  return {"relationship", Type::Relationship};
}

Procedure query_by_name(std::string name, EntityKind kind) {
  const auto run = [kind](Arguments arguments, CallContext& context, ValueList& rows) {
    const IndexDefinition& index = index_named(context.graph.store().schema(),
                                               required(arguments[0], "indexName").as_string());
    if (index.kind != IndexKind::Vector || index.target.entity != kind) {
      throw Error(faults::invalid_argument, in_quotes(index.name) + " is not a vector index on " +
                                                entity_column(kind).name + "s");
    }
    search(index, arguments[2], arguments[1], context.graph, rows);
  };
  const auto index_used = [](Arguments arguments, Schema& /*schema*/) {
    return std::string(arguments[0].is(Type::String) ? arguments[0].as_string() : "");
  };
  return {std::move(name),
          {{"indexName", Type::String},
           {"numberOfNearestNeighbours", Type::Integer},
           {"query", Type::List}},
          {entity_column(kind), {"score", Type::Float}},
          run,
          {},
          index_used};
}

Procedure set_vector(std::string name, EntityKind kind) {
  const Procedure::Column entity = entity_column(kind);
  const auto run = [entity](Arguments arguments, CallContext& context, ValueList& /*rows*/) {
    Change change;
    change.assignments.push_back(
        {required(arguments[1], "key"), Value::vector(to_floats(arguments[2]))});
    context.graph.update(required(arguments[0], entity.name), change);
  };
  return {std::move(name),
          {{entity.name, entity.type}, {"key", Type::String}, {"vector", Type::List}},
          {},
          run,
          {.updates = true}};
}

// An index is built by the command that creates it, so there is never anything to wait for.
Procedure await_index() {
  return {"db.awaitIndex",
          {{"indexName", Type::String}, {"timeOutSeconds", Type::Integer, Value::integer(300)}},
          {},
          [](Arguments arguments, CallContext& context, ValueList& /*rows*/) {
            index_named(context.graph.store().schema(),
                        required(arguments[0], "indexName").as_string());
          }};
}

Procedure await_indexes() {
  return {"db.awaitIndexes",
          {{"timeOutSeconds", Type::Integer, Value::integer(300)}},
          {},
          [](Arguments, CallContext&, ValueList&) {}};
}

}  // namespace

Family index_procedures() {
  return {knn(),
          query_by_name("db.index.vector.queryNodes", EntityKind::Node),
          query_by_name("db.index.vector.queryRelationships", EntityKind::Relationship),
          set_vector("db.create.setNodeVectorProperty", EntityKind::Node),
          set_vector("db.create.setRelationshipVectorProperty", EntityKind::Relationship),
          await_index(),
          await_indexes()};
}

}  // namespace tendril::procedures
