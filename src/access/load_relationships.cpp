// tendril.load_relationships(): makes a relationship of each row of an SQL query.
#include "graph/graph.h"
#include "value/faults.h"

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

int64_t load_rows(Writer& writer, std::string_view type, SourceQuery& query, NodeKeys& sources,
                  NodeKeys& targets) {
  int64_t count = 0;
  std::vector<NewRelationship> relationships;
  std::vector<RelationshipRecord> made;
  for (auto batch = query.next_batch(); !batch.empty(); batch = query.next_batch()) {
    relationships.clear();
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
  const std::string source_label(pg::required_text(fcinfo, 3, "source_label"));
  const std::string source_key(pg::required_text(fcinfo, 4, "source_key"));
  const std::string target_label(pg::required_text(fcinfo, 5, "target_label"));
  const std::string target_key(pg::required_text(fcinfo, 6, "target_key"));
  check_name("type", type);

  const auto store =
      OpenGraph::open(graph, {.inserts = true}, pg::call([] { return GetTransactionSnapshot(); }));
  require_table_right(graph.relationships, ACL_INSERT);
  NodeKeys sources(*store, source_label, source_key);
  std::optional<NodeKeys> other_targets;
  if (source_label != target_label || source_key != target_key) {
    other_targets.emplace(*store, target_label, target_key);
  }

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
