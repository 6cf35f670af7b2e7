// Starting, recording, pruning and stopping a graph's history.
//
// Whoever changes an entity holds its row lock until the transaction ends, so its revisions are
// numbered without any lock of their own.
#include "access/history_table.h"

#include <algorithm>

#include "access/graphs.h"
#include "access/sql.h"
#include "pg/arguments.h"

extern "C" {
#include <utils/guc.h>
#include <utils/snapmgr.h>
#include <utils/timestamp.h>
}

namespace tendril::access {
namespace {

char* change_reason = nullptr;

// The last revision says what has happened, so one that would change nothing is left out.
void add_revision(SideTable& history, Operation reported, const EntityState& state) {
  int64_t number = 1;
  int64_t time = GetCurrentTimestamp();
  bool existed = false;
  bool is_unchanged = false;
  history.visit_last(
      {SideKey::equal(state.kind()), SideKey::equal(state.id())}, [&](const SideRow& last) {
        number = last.number(history_column::revision) + 1;
        // The clock may have been set back.
        time = std::max(time, last.number(history_column::time));
        existed = !is_tombstone(last);
        is_unchanged =
            existed && reported != Operation::Delete && state.same_content(state_in_revision(last));
      });
  if (is_unchanged || (reported == Operation::Delete && !existed)) return;
  Operation operation = reported;
  if (reported == Operation::Create || reported == Operation::Update) {
    operation = existed ? Operation::Update : Operation::Create;
  }

  // Not the owner of a SECURITY DEFINER function, but who has called it.
  const char* role = pg::call([] { return GetUserNameFromId(GetOuterUserId(), false); });
  history.insert(state.with_values({present(SideKey::kind_datum(state.kind())),
                                    present(Int64GetDatum(state.id())),
                                    present(Int64GetDatum(number)),
                                    present(pg::to_text_datum(operation_word(operation))),
                                    present(TimestampTzGetDatum(time)),
                                    present(pg::to_text_datum(role)),
                                    {pg::to_text_datum(change_reason), *change_reason == '\0'}}));
}

ChangeSink revisions_in(SideTable& history) {
  return [&history](Operation operation, const EntityState& state) {
    add_revision(history, operation, state);
  };
}

}  // namespace

const SideLayout& history_layout() {
  static const SideLayout layout{"history", "kind, id, revision",
                                 EntityState::with_columns({{"kind", CHAROID},
                                                            {"id", INT8OID},
                                                            {"revision", INT8OID},
                                                            {"operation", TEXTOID, "NOT NULL"},
                                                            {"time", TIMESTAMPTZOID, "NOT NULL"},
                                                            {"role", TEXTOID, "NOT NULL"},
                                                            {"reason", TEXTOID}})};
  return layout;
}

const Recording& history_recording() {
  static const Recording recording{"history", {&history_layout()}};
  return recording;
}

bool is_tombstone(const SideRow& revision) {
  return revision.text(history_column::operation) == operation_word(Operation::Delete);
}

EntityState state_in_revision(const SideRow& revision) {
  return {revision.kind(history_column::kind), revision.number(history_column::id), revision,
          history_column::state};
}

void define_history_settings() {
  pg::call([] {
    DefineCustomStringVariable("tendril.change_reason",
                               "Sets the reason that a graph's history gives for changes.", nullptr,
                               &change_reason, "", PGC_USERSET, 0, nullptr, nullptr, nullptr);
  });
}

TENDRIL_FUNCTION(tendril_record_history) {
  const GraphId graph = recorded_graph(fcinfo);
  SideTable history(graph.schema, history_layout(), RowExclusiveLock);
  report_changes(fcinfo, graph, revisions_in(history));
  history.close();
  return PointerGetDatum(nullptr);
}

TENDRIL_FUNCTION(tendril_enable_history) {
  const GraphId graph = require_graph(pg::required_text(fcinfo, 0, "graph"));
  const auto index_by = [&](const std::string& end) {
    return "CREATE INDEX history_" + end + " ON " + sql_identifier(name_of(graph)) + ".history (" +
           end + ") WHERE kind = 'r' AND operation = 'delete';";
  };
  if (!history_recording().enable(graph, index_by("source") + index_by("target"))) PG_RETURN_VOID();

  Tables tables(graph, false, GetActiveSnapshot());
  SideTable history(graph.schema, history_layout(), RowExclusiveLock);
  for (const EntityKind kind : {EntityKind::Node, EntityKind::Relationship}) {
    report_all(tables.table(kind), kind, Operation::Baseline, revisions_in(history));
  }
  history.close();
  tables.close();
  PG_RETURN_VOID();
}

TENDRIL_FUNCTION(tendril_disable_history) {
  history_recording().disable(require_graph(pg::required_text(fcinfo, 0, "graph")));
  PG_RETURN_VOID();
}

// Keeps what it takes to tell each entity's state at that time and since.
TENDRIL_FUNCTION(tendril_prune_history) {
  const auto target = history_recording().begin_pruning(fcinfo);
  // This lock stops other pruners, but no writer.
  SideTable history(target.first.schema, history_layout(), ShareUpdateExclusiveLock);
  const HeldSnapshot latest = HeldSnapshot::latest();
  int64_t removed = 0;
  std::optional<std::pair<EntityKind, int64_t>> settled;
  history.scan(latest.get(), {.direction = BackwardScanDirection}, [&](const SideRow& row) {
    if (row.number(history_column::time) >= target.second) return true;
    const std::pair entity(row.kind(history_column::kind), row.number(history_column::id));
    if (std::exchange(settled, entity) == entity || is_tombstone(row)) {
      history.remove(row.place());
      ++removed;
    }
    return true;
  });
  history.close();
  PG_RETURN_INT64(removed);
}

}  // namespace tendril::access
