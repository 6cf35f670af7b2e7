// tendril.load_nodes(): makes a node of each row of an SQL query.
#include <algorithm>

#include "graph/graph.h"
#include "procedures/schema_commands.h"
#include "value/faults.h"
#include "value/interrupts.h"

#include "access/graphs.h"
#include "access/node_keys.h"
#include "access/rights.h"
#include "access/row.h"
#include "access/source_query.h"
#include "pg/arguments.h"
#include "pg/text.h"

extern "C" {
#include <utils/snapmgr.h>
}

namespace tendril::access {
namespace {

enum class OnConflict : uint8_t { Error, Match, Replace };

struct Load {
  GraphId graph;
  std::vector<std::string> labels;
  std::optional<std::string> key;
  OnConflict on_conflict;
};

OnConflict parse_on_conflict(std::string_view word) {
  if (word == "error") return OnConflict::Error;
  if (word == "match") return OnConflict::Match;
  if (word == "replace") return OnConflict::Replace;
  throw Error(faults::invalid_argument, "unrecognized value for on_conflict: " + in_quotes(word))
      .with_hint("The values are 'error', 'match' and 'replace'.");
}

Load read_arguments(FunctionCallInfo fcinfo) {
  Load load{require_graph(pg::required_text(fcinfo, 0, "graph")),
            {},
            {},
            parse_on_conflict(pg::required_text(fcinfo, 4, "on_conflict"))};
  std::vector<std::string_view> labels;
  if (PG_ARGISNULL(1) || !read_text_array(PG_GETARG_DATUM(1), labels)) {
    throw Error(faults::invalid_argument, "labels cannot be null");
  }
  for (const std::string_view label : labels) {
    check_name("label", pg::checked_text(label));
    if (std::ranges::count(load.labels, label) == 0) load.labels.emplace_back(label);
  }
  if (!PG_ARGISNULL(3)) load.key = pg::text_of(PG_GETARG_DATUM(3));
  if (load.key && load.labels.empty()) throw Error(faults::invalid_argument, "a key needs a label");
  if (!load.key && load.on_conflict != OnConflict::Error) {
    throw Error(faults::invalid_argument, "on_conflict needs a key");
  }
  return load;
}

std::unique_ptr<OpenGraph> open(const Load& load, const Access& access) {
  return OpenGraph::open(load.graph, access, pg::call([] { return GetTransactionSnapshot(); }));
}

const IndexDefinition* key_constraint(Store& store, const Load& load) {
  const IndexDefinition* index = find_key_index(store.schema(), load.labels[0], *load.key);
  return index != nullptr && index->unique && index->target.keys.size() == 1 ? index : nullptr;
}

bool lacks_constraint(const Load& load) {
  if (!load.key) return false;
  const auto store = open(load, {});
  const bool lacks = key_constraint(*store, load) == nullptr;
  store->close();
  return lacks;
}

void make_constraint(const Load& load) {
  const auto store = open(load, {.changes_schema = true});
  if (key_constraint(*store, load) == nullptr) {
    ConstraintDefinition constraint;
    constraint.target = {EntityKind::Node, {load.labels[0]}, {*load.key}};
    create_constraint(store->schema(), std::move(constraint), false);
  }
  store->close();
}

// Deals with rows whose key may be taken, one at a time.
class Merger {
 public:
  Merger(Store& store, const Load& load, const IndexDefinition& index)
      : store_(store), load_(load), cursor_(store.schema().open_index(index.name)) {}

  // True if it made a node.
  bool merge(const NewNode& node, const Value& key) {
    while (true) {
      check_interrupts();
      if (const auto found = find(key)) {
        if (settle(*found, node)) return false;
      } else if (store_.writer().create_node_unless_taken(node)) {
        return true;
      } else if (!find(key)) {
        // It was another constraint that stood in the way: have it say so.
        NodeId made{};
        store_.writer().create_nodes({&node, 1}, {&made, 1});
        return true;
      }
    }
  }

 private:
  std::optional<int64_t> find(const Value& key) {
    int64_t id = 0;
    cursor_->seek({.equal = {&key, 1}});
    return cursor_->next({&id, 1}) == 1 ? std::optional(id) : std::nullopt;
  }

  // False if the node is gone.
  bool settle(int64_t id, const NewNode& node) {
    if (load_.on_conflict == OnConflict::Match) return true;
    if (!store_.writer().lock(EntityKind::Node, id)) return false;
    const MapView properties = node.properties.as_map();
    store_.writer().update(EntityKind::Node, id,
                           {true, {properties.begin(), properties.end()}, load_.labels, {}});
    return true;
  }

  Store& store_;
  const Load& load_;
  std::unique_ptr<IndexCursor> cursor_;
};

int64_t load_rows(const Load& load, std::string_view query) {
  const auto store =
      open(load, {.inserts = true, .updates = load.on_conflict == OnConflict::Replace});
  require_table_right(load.graph.nodes, ACL_INSERT);
  SourceQuery source(query, 0);
  if (load.key && !source.has_property(*load.key)) {
    throw Error({"ArgumentError", "UndefinedColumn", "42703"},
                "the query has no column named " + in_quotes(*load.key));
  }
  std::optional<Merger> merger;
  if (load.on_conflict != OnConflict::Error) {
    const IndexDefinition* index = key_constraint(*store, load);
    if (index == nullptr) throw Error(faults::undefined_object, "the key's constraint was dropped");
    merger.emplace(*store, load, *index);
  }

  int64_t count = 0;
  std::vector<NewNode> nodes;
  std::vector<NodeId> made;
  for (auto batch = source.next_batch(); !batch.empty(); batch = source.next_batch()) {
    nodes.clear();
    for (const SourceQuery::Record& record : batch) {
      const Value* key = load.key ? record.properties.as_map().find(*load.key) : nullptr;
      if (load.key && key == nullptr) {
        throw Error({"ArgumentError", "NullKey", "23502"},
                    "key column " + in_quotes(*load.key) + " holds a null");
      }
      if (!merger) {
        nodes.push_back({load.labels, record.properties});
      } else if (merger->merge({load.labels, record.properties}, *key)) {
        ++count;
      }
    }
    made.resize(nodes.size());
    store->writer().create_nodes(nodes, made);
    count += std::ssize(nodes);
  }
  source.close();
  store->close();
  return count;
}

}  // namespace

TENDRIL_FUNCTION(tendril_load_nodes) {
  const Load load = read_arguments(fcinfo);
  const std::string_view query = pg::required_text(fcinfo, 2, "query");
  // Sorting the keys afterwards is several times as fast as inserting them one by one.
  const bool constrain_after = load.on_conflict == OnConflict::Error;
  const bool constrain = lacks_constraint(load);
  if (constrain) {
    require_rights(load.graph, {.inserts = true, .changes_schema = true});
    // Taken first, or two loaders would each wait for the other's writes to end.
    lock_definitions(load.graph);
  }
  if (constrain && !constrain_after) make_constraint(load);
  const int64_t count = load_rows(load, query);
  if (constrain && constrain_after) make_constraint(load);
  PG_RETURN_INT64(count);
}

}  // namespace tendril::access
