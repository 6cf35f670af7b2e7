// Procedures that search full-text indexes.
#include "procedures/text_procedures.h"

#include <algorithm>

#include "fulltext/search/analyzer.h"
#include "graph/graph.h"
#include "procedures/families.h"
#include "procedures/search_arguments.h"
#include "procedures/text_arguments.h"
#include "value/faults.h"

namespace tendril {
namespace procedures {
namespace {

constexpr std::string_view search_by_label = "text.search";
constexpr std::string_view query_nodes = "db.index.fulltext.queryNodes";
constexpr std::string_view query_relationships = "db.index.fulltext.queryRelationships";
// Each of those three has so many.
constexpr size_t declared_arguments = 3;

size_t saturating_sum(size_t a, size_t b) { return a + std::min(b, SIZE_MAX - a); }

// From the arguments that with_row_limit() adds. LIMIT and SKIP themselves refuse bad ones.
size_t rows_wanted(Arguments arguments) {
  if (arguments.size() == declared_arguments) return SIZE_MAX;
  size_t rows = 0;
  for (const Value& count : arguments.subspan(declared_arguments)) {
    if (!count.is(Type::Integer) || count.as_integer() < 0) return SIZE_MAX;
    rows += static_cast<size_t>(count.as_integer());
  }
  return rows;
}

void yield_scored(std::span<const ScoredEntity> found, EntityKind kind, Graph& graph,
                  ValueList& rows) {
  for (const auto [id, score] : found) {
    rows.push_back(kind == EntityKind::Node ? Value::node(NodeId{id}) : graph.find(kind, id));
    rows.push_back(Value::floating(score));
  }
}

// Of several, the one that is most nearly made for the purpose. Null if there is none.
const IndexDefinition* text_index_of(Schema& schema, std::string_view label, std::string_view key) {
  const auto breadth = [](const IndexDefinition& index) {
    return std::tuple(!index.online, index.target.labels.size(), index.target.keys.size());
  };
  const IndexDefinition* best = nullptr;
  for (const IndexDefinition* index : text_indexes_on(schema, label)) {
    const std::vector<std::string>& keys = index->target.keys;
    if (std::find(keys.begin(), keys.end(), key) == keys.end()) continue;
    if (best == nullptr || breadth(*index) < breadth(*best)) best = index;
  }
  return best;
}

Procedure text_search() {
  const auto run = [](Arguments arguments, CallContext& context, ValueList& rows) {
    Schema& schema = context.graph.store().schema();
    const std::string_view label = required(arguments[0], "label").as_string();
    const std::string_view key = required(arguments[1], "key").as_string();
    const IndexDefinition* index = text_index_of(schema, label, key);
    if (index == nullptr) {
      throw Error(faults::undefined_object,
                  "label " + in_quotes(label) + " has no full-text index on " + in_quotes(key))
          .with_hint("Make one with CREATE FULLTEXT INDEX.");
    }
    const TextQuery query{.text = required(arguments[2], "text").as_string(),
                          .dialect = TextQuery::Dialect::Prose,
                          .key = key,
                          .limit = rows_wanted(arguments),
                          .accepts = label_test(*index, label, context.graph.reader())};
    yield_scored(schema.search_text(index->name, query), EntityKind::Node, context.graph, rows);
  };
  const auto index_used = [](Arguments arguments, Schema& schema) -> std::string {
    if (!arguments[0].is(Type::String) || !arguments[1].is(Type::String)) return {};
    const auto* index = text_index_of(schema, arguments[0].as_string(), arguments[1].as_string());
    return index != nullptr ? index->name : "";
  };
  return {std::string(search_by_label),
          {{"label", Type::String}, {"key", Type::String}, {"text", Type::String}},
          {entity_column(EntityKind::Node), {"score", Type::Float}},
          run,
          {},
          index_used};
}

Procedure query_text_index(std::string_view name, EntityKind kind) {
  const auto run = [kind](Arguments arguments, CallContext& context, ValueList& rows) {
    Schema& schema = context.graph.store().schema();
    const IndexDefinition& index =
        index_named(schema, required(arguments[0], "indexName").as_string());
    if (index.kind != IndexKind::Fulltext || index.target.entity != kind) {
      throw Error(
          faults::invalid_argument,
          in_quotes(index.name) + " is not a full-text index on " + entity_column(kind).name + "s");
    }
    const SearchOptions options(arguments[2], {"skip", "limit", "analyzer"});
    const size_t skip = options.count("skip", 0);
    const size_t limit = options.count("limit", SIZE_MAX);
    const TextQuery query{.text = required(arguments[1], "queryString").as_string(),
                          .analyzer = options.text("analyzer"),
                          .limit = saturating_sum(skip, std::min(limit, rows_wanted(arguments)))};
    const Array<ScoredEntity> found = schema.search_text(index.name, query);
    const auto rest = std::span(found).subspan(std::min(skip, found.size()));
    yield_scored(rest.first(std::min(limit, rest.size())), kind, context.graph, rows);
  };
  const auto index_used = [](Arguments arguments, Schema& /*schema*/) {
    return std::string(arguments[0].is(Type::String) ? arguments[0].as_string() : "");
  };
  return {std::string(name),
          {{"indexName", Type::String},
           {"queryString", Type::String},
           {"options", Type::Map, Value::map({})}},
          {entity_column(kind), {"score", Type::Float}},
          run,
          {},
          index_used};
}

Procedure list_analyzers() {
  return {"db.index.fulltext.listAvailableAnalyzers",
          {},
          {{"analyzer", Type::String}, {"description", Type::String}},
          [](Arguments, CallContext&, ValueList& rows) {
            for (const fulltext::AnalyzerKind& kind : fulltext::analyzer_kinds()) {
              rows.push_back(Value::string(kind.name));
              rows.push_back(Value::string(kind.description));
            }
          }};
}

// An index is written with its rows, so there is never anything to wait for.
Procedure await_refresh() {
  return {"db.index.fulltext.awaitEventuallyConsistentIndexRefresh",
          {},
          {},
          [](Arguments, CallContext&, ValueList&) {}};
}

}  // namespace

Family text_procedures() {
  return {text_search(), query_text_index(query_nodes, EntityKind::Node),
          query_text_index(query_relationships, EntityKind::Relationship), list_analyzers(),
          await_refresh()};
}

}  // namespace procedures

ProcedurePtr with_row_limit(const Procedure& procedure, bool skips) {
  using namespace procedures;
  if (procedure.name != search_by_label && procedure.name != query_nodes &&
      procedure.name != query_relationships) {
    return nullptr;
  }
  Procedure limited = procedure;
  limited.parameters.push_back({"limit", types::any});
  if (skips) limited.parameters.push_back({"skip", types::any});
  return std::make_shared<const Procedure>(std::move(limited));
}

}  // namespace tendril
