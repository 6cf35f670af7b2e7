// tendril.load_relationships(): makes a relationship of each row of an SQL query.
#include "graph/graph.h"
#include "value/faults.h"
#include "value/literal.h"

#include "access/graph_writer.h"
#include "access/node_keys.h"
#include "access/rights.h"
#include "access/source_query.h"
#include "pg/arguments.h"
#include "storage/bulk_load.h"

extern "C" {
#include <access/table.h>
#include <utils/snapmgr.h>
}

namespace tendril::access {
namespace {

// The label and the key by which one end is found. With neither, it is found by its id.
using EndKey = std::optional<std::pair<std::string, std::string>>;

EndKey read_end_key(FunctionCallInfo fcinfo, int position, const char* label, const char* key) {
  if (PG_ARGISNULL(position) && PG_ARGISNULL(position + 1)) return std::nullopt;
  return EndKey{{std::string(pg::required_text(fcinfo, position, label)),
                 std::string(pg::required_text(fcinfo, position + 1, key))}};
}

class EndFinder {
 public:
  EndFinder(Store& store, const EndKey& key) : reader_(store.reader()) {
    if (key) keys_.emplace(store, key->first, key->second);
  }

  void expect(double searches) {
    if (keys_) keys_->expect(searches);
  }
  void prefetch(const Value& value) const {
    if (keys_) keys_->prefetch(value);
  }

  NodeId find(const Value& value) {
    if (keys_) return keys_->find(value);
    if (value.is(Type::Integer)) {
      const NodeId node{value.as_integer()};
      uint8_t found = 0;
      reader_.test_nodes({&node, 1}, {}, {&found, 1});
      if (found != 0) return node;
    }
    throw Error({"EntityNotFound", "MissingEndNode", "23503"},
                "no node has id " + to_literal(value));
  }

 private:
  Reader& reader_;
  std::optional<NodeKeys> keys_;
};

int64_t load_rows(Writer& writer, std::string_view type, SourceQuery& query, EndFinder& sources,
                  EndFinder& targets) {
  int64_t count = 0;
  std::vector<NewRelationship> relationships;
  std::vector<RelationshipRecord> made;
  sources.expect(query.expected_rows());
  targets.expect(query.expected_rows());
  for (auto batch = query.next_batch(); !batch.empty(); batch = query.next_batch()) {
    relationships.clear();
    for (const SourceQuery::Record& record : batch) {
      sources.prefetch(record.keys[0]);
      targets.prefetch(record.keys[1]);
    }
    for (const auto& [keys, properties] : batch) {
      relationships.push_back({type, sources.find(keys[0]), targets.find(keys[1]), properties});
    }
    made.resize(batch.size());
    writer.create_relationships(relationships, made);
    count += std::ssize(batch);
  }
  return count;
}

}  // namespace

TENDRIL_FUNCTION(tendril_load_relationships) {
  const GraphId graph = require_graph(pg::required_text(fcinfo, 0, "graph"));
  const std::string_view type = pg::required_text(fcinfo, 1, "type");
  const std::string_view query_text = pg::required_text(fcinfo, 2, "query");
  const EndKey source_key = read_end_key(fcinfo, 3, "source_label", "source_key");
  const EndKey target_key = read_end_key(fcinfo, 5, "target_label", "target_key");
  check_name("type", type);

  const auto store =
      OpenGraph::open(graph, {.inserts = true}, pg::call([] { return GetTransactionSnapshot(); }));
  require_table_right(graph.relationships, ACL_INSERT);
  EndFinder sources(*store, source_key);
  std::optional<EndFinder> other_targets;
  if (source_key != target_key) other_targets.emplace(*store, target_key);

  const uint64_t deletions = GraphWriter::node_deletions();
  SourceQuery query(query_text, 2);
  Relation table = pg::call([&] { return table_open(graph.relationships, NoLock); });
  storage::BulkLoad bulk(table);
  const int64_t count =
      load_rows(store->writer(), type, query, sources, other_targets ? *other_targets : sources);
  query.close();
  // Until now the new relationships were not to be found from their ends.
  if (GraphWriter::node_deletions() != deletions) {
    throw Error(faults::not_supported, "cannot delete nodes while relationships are being loaded");
  }
  bulk.finish();
  pg::call([&] { table_close(table, NoLock); });
  store->close();
  PG_RETURN_INT64(count);
}

}  // namespace tendril::access
