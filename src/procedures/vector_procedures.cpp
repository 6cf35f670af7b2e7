// Procedures that search vector indexes and store vectors.
#include "graph/graph.h"
#include "procedures/families.h"
#include "procedures/search_arguments.h"
#include "value/faults.h"

namespace tendril::procedures {
namespace {

void search_vectors(const IndexDefinition& index, const Value& vector, const Value& k,
                    const std::optional<Array<int64_t>>& among, Graph& graph, ValueList& rows) {
  const size_t count = neighbour_count(k);
  const EntityKind kind = index.target.entity;
  for (const auto [id, score] :
       graph.store().schema().nearest(index.name, to_floats(vector), count, among)) {
    rows.push_back(kind == EntityKind::Node ? Value::node(NodeId{id}) : graph.find(kind, id));
    rows.push_back(Value::floating(score));
  }
}

Procedure knn() {
  const auto run = [](Arguments arguments, CallContext& context, ValueList& rows) {
    const std::string_view label = required(arguments[0], "label").as_string();
    search_vectors(only_vector_index_on(context.graph.store().schema(), label), arguments[1],
                   arguments[2], node_ids(arguments[3], "among"), context.graph, rows);
  };
  const auto index_used = [](Arguments arguments, Schema& schema) -> std::string {
    if (!arguments[0].is(Type::String)) return {};
    const auto found = vector_indexes_on(schema, arguments[0].as_string());
    return found.size() == 1 ? found[0]->name : "";
  };
  return {"vector.knn",
          {{"label", Type::String},
           {"vector", Type::List},
           {"k", Type::Integer},
           {"among", Type::List, Value()}},
          {{"node", Type::Node}, {"score", Type::Float}},
          run,
          {},
          index_used};
}

Procedure query_by_name(std::string name, EntityKind kind) {
  const auto run = [kind](Arguments arguments, CallContext& context, ValueList& rows) {
    const IndexDefinition& index = index_named(context.graph.store().schema(),
                                               required(arguments[0], "indexName").as_string());
    if (index.kind != IndexKind::Vector || index.target.entity != kind) {
      throw Error(faults::invalid_argument, in_quotes(index.name) + " is not a vector index on " +
                                                entity_column(kind).name + "s");
    }
    search_vectors(index, arguments[2], arguments[1], std::nullopt, context.graph, rows);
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

}  // namespace

Family vector_procedures() {
  return {knn(), query_by_name("db.index.vector.queryNodes", EntityKind::Node),
          query_by_name("db.index.vector.queryRelationships", EntityKind::Relationship),
          set_vector("db.create.setNodeVectorProperty", EntityKind::Node),
          set_vector("db.create.setRelationshipVectorProperty", EntityKind::Relationship)};
}

}  // namespace tendril::procedures
