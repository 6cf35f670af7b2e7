// tendril.changes() and tendril.feed_position(): a graph's feed, on the caller's snapshot.
#include "value/faults.h"

#include "access/feed_tables.h"
#include "access/graphs.h"
#include "access/row.h"
#include "pg/arguments.h"
#include "pg/value_datum.h"

extern "C" {
#include <funcapi.h>
#include <utils/snapmgr.h>
}

namespace tendril::access {
namespace {

// Reading the feed takes the same rights as reading the graph.
Oid feed_schema(FunctionCallInfo fcinfo) {
  const GraphId graph = require_graph(pg::required_text(fcinfo, 0, "graph"));
  OpenGraph::open(graph, {}, GetActiveSnapshot())->close();
  feed_recording().require(graph);
  return graph.schema;
}

int64_t position_before(const SideRow& commit) {
  return commit.number(commit_column::last_position) - commit.number(commit_column::changes);
}

int64_t feed_end(SideTable& commits) {
  int64_t position = 0;
  commits.scan(GetActiveSnapshot(), {.direction = BackwardScanDirection}, [&](const SideRow& last) {
    position = last.number(commit_column::last_position);
    return false;
  });
  return position;
}

void put_change(const ReturnSetInfo& result, const SideRow& commit, const SideRow& change) {
  const EntityState state(change.kind(change_column::kind), change.number(change_column::id),
                          change, change_column::state);
  std::array values{Int64GetDatum(position_before(commit) + change.number(change_column::ordinal)),
                    commit[commit_column::last_position].value,
                    commit[commit_column::time].value,
                    pg::to_text_datum(change.text(change_column::operation)),
                    pg::to_text_datum(entity_word(state.kind())),
                    Int64GetDatum(state.id()),
                    pg::to_value_datum(state.value())};
  std::array<bool, values.size()> nulls{};
  pg::call(
      [&] { tuplestore_putvalues(result.setResult, result.setDesc, values.data(), nulls.data()); });
}

}  // namespace

TENDRIL_FUNCTION(tendril_feed_position) {
  SideTable commits(feed_schema(fcinfo), commits_layout(), AccessShareLock);
  const int64_t position = feed_end(commits);
  commits.close();
  PG_RETURN_INT64(position);
}

TENDRIL_FUNCTION(tendril_changes) {
  const Oid schema = feed_schema(fcinfo);
  const bool resumes = !PG_ARGISNULL(1);
  const int64_t after = resumes ? PG_GETARG_INT64(1) : 0;
  int64_t room = PG_ARGISNULL(2) ? INT64_MAX : PG_GETARG_INT64(2);
  if (room < 0) throw Error(faults::invalid_argument, "max_rows must not be negative");

  SideTable commits(schema, commits_layout(), AccessShareLock);
  SideTable changes(schema, changes_layout(), AccessShareLock);
  if (const int64_t end = feed_end(commits); after < 0 || after > end) {
    throw Error(faults::invalid_argument, "position " + std::to_string(after) +
                                              " is not in the feed, which ends at " +
                                              std::to_string(end));
  }
  pg::call([&] { InitMaterializedSRF(fcinfo, MAT_SRF_USE_EXPECTED_DESC); });
  const auto& result = *reinterpret_cast<ReturnSetInfo*>(fcinfo->resultinfo);
  bool is_first = true;
  commits.scan(GetActiveSnapshot(), {{SideKey::above(after)}}, [&](const SideRow& commit) {
    if (std::exchange(is_first, false) && resumes && position_before(commit) > after) {
      throw Error({"ArgumentError", "PositionPruned", "72000"},
                  "the changes from position " + std::to_string(after + 1) + " to " +
                      std::to_string(position_before(commit)) + " have been pruned")
          .with_hint("Read the graph anew, and with it tendril.feed_position().");
    }
    const SideTable::Search rest{{SideKey::equal(commit.number(commit_column::batch)),
                                  SideKey::above(after - position_before(commit))}};
    if (room == 0) return false;
    changes.scan(GetActiveSnapshot(), rest, [&](const SideRow& change) {
      put_change(result, commit, change);
      return --room > 0;
    });
    return true;
  });
  changes.close();
  commits.close();
  return 0;
}

}  // namespace tendril::access
