// Row triggers fire when their statement ends, and a user's trigger may by then have changed the
// row again and had that recorded. So what is reported is the row as it is now, not as the event
// left it, and the last report of an entity is always its true state.
#include "access/recording.h"

#include <cstring>

#include "value/faults.h"
#include "value/interrupts.h"

#include "access/graphs.h"
#include "access/rights.h"
#include "access/row.h"
#include "access/sql.h"
#include "pg/arguments.h"
#include "pg/memory_context.h"

extern "C" {
#include <access/tableam.h>
#include <access/xact.h>
#include <commands/trigger.h>
#include <tcop/utility.h>
#include <utils/snapmgr.h>
}

namespace tendril::access {
namespace {

// Of the side tables' layout. The triggers carry it as their argument, and so it is in every dump.
constexpr const char* recording_version = "1";
constexpr Fault not_recorded{"SchemaError", "NotRecorded", "55000"};

std::string trigger_name(const Recording& recording) {
  return std::string("record_") + recording.name;
}

void skip(const Recording& recording, const GraphId& graph, const char* state) {
  const std::string name = in_quotes(name_of(graph));
  pg::call([&] {
    ereport(NOTICE, errmsg("graph %s %s %s, skipping", name.c_str(), state, recording.name));
  });
}

bool was_written_here(TupleTableSlot* slot) {
  return pg::call([&] {
    HeapTuple row = ExecFetchSlotHeapTuple(slot, false, nullptr);
    return TransactionIdIsCurrentTransactionId(HeapTupleHeaderGetXmin(row->t_data));
  });
}

void report_row(const TriggerData& trigger, Tables& tables, EntityKind kind,
                const ChangeSink& sink) {
  const EntityState first(kind, trigger.tg_trigslot);
  std::optional<ItemPointerData> place = tables.reader().locate(kind, first.id());
  if (TRIGGER_FIRED_BY_DELETE(trigger.tg_event)) {
    if (!place) sink(Operation::Delete, first);
    return;
  }
  if (!place) return;

  if (TRIGGER_FIRED_BY_UPDATE(trigger.tg_event)) {
    // Only an entity's last update is reported, so it may stand for earlier ones that did more.
    if (!ItemPointerEquals(&*place, &trigger.tg_newslot->tts_tid)) return;
    const EntityState updated(kind, trigger.tg_newslot);
    if (was_written_here(trigger.tg_trigslot) || !updated.same_content(first)) {
      sink(Operation::Update, updated);
    }
    return;
  }
  TupleTableSlot* slot = pg::call([&] {
    TupleTableSlot* found = table_slot_create(trigger.tg_relation, nullptr);
    if (!table_tuple_fetch_row_version(trigger.tg_relation, &*place, SnapshotAny, found)) {
      elog(ERROR, "could not fetch a row that has just been found");
    }
    return found;
  });
  sink(Operation::Create, EntityState(kind, slot));
  pg::call([&] { ExecDropSingleTupleTableSlot(slot); });
}

}  // namespace

std::string_view operation_word(Operation operation) {
  constexpr std::array words{"create", "update", "delete", "baseline"};
  return words[static_cast<size_t>(operation)];
}

bool Recording::is_enabled(const GraphId& graph) const {
  const std::string trigger = trigger_name(*this);
  return pg::call([&] {
    return get_trigger_oid(graph.nodes, trigger.c_str(), true) != InvalidOid ||
           get_trigger_oid(graph.relationships, trigger.c_str(), true) != InvalidOid;
  });
}

void Recording::require(const GraphId& graph) const {
  if (is_enabled(graph)) return;
  throw Error(not_recorded, "graph " + in_quotes(name_of(graph)) + " has no " + name)
      .with_hint(std::string("Its owner can start one with tendril.enable_") + name + "().");
}

void Recording::require_owner(const GraphId& graph, const std::string& verb) const {
  const std::string function = "tendril." + verb + "_" + name + "()";
  pg::call([&] { PreventCommandIfReadOnly(function.c_str()); });
  require_ownership(graph);
}

bool Recording::enable(const GraphId& graph, const std::string& more_sql) const {
  require_owner(graph, "enable");
  lock_definitions(graph);
  if (is_enabled(graph)) {
    skip(*this, graph, "already has a");
    return false;
  }
  const std::string trigger = trigger_name(*this);
  const auto define = [&](const char* suffix, const char* events, Oid table, const char* level) {
    return "CREATE TRIGGER " + trigger + suffix + " " + events + " ON " + sql_relation(table) +
           " FOR EACH " + level + " EXECUTE FUNCTION tendril." + trigger + "(" +
           sql_literal(recording_version) + ");";
  };
  std::string sql;
  for (const Oid table : {graph.nodes, graph.relationships}) {
    sql += define("", "AFTER INSERT OR UPDATE OR DELETE", table, "ROW");
    sql += define("_truncate", "BEFORE TRUNCATE", table, "STATEMENT");
  }
  for (const SideLayout* layout : tables) sql += layout->definition(sql_identifier(name_of(graph)));
  run_sql(sql + more_sql, owner_of(graph.nodes));
  return true;
}

void Recording::disable(const GraphId& graph) const {
  require_owner(graph, "disable");
  lock_definitions(graph);
  if (!is_enabled(graph)) return skip(*this, graph, "has no");
  // Whatever has been done to them by hand, this must leave a graph that can be written.
  std::string sql;
  for (const Oid table : {graph.nodes, graph.relationships}) {
    for (const char* suffix : {"", "_truncate"}) {
      sql += "DROP TRIGGER IF EXISTS " + trigger_name(*this) + suffix + " ON " +
             sql_relation(table) + ";";
    }
  }
  for (const SideLayout* layout : tables) {
    sql += "DROP TABLE IF EXISTS " + sql_identifier(name_of(graph)) + "." + layout->name + ";";
  }
  run_sql(sql, GetUserId());
}

std::pair<GraphId, int64_t> Recording::begin_pruning(FunctionCallInfo fcinfo) const {
  const GraphId graph = require_graph(pg::required_text(fcinfo, 0, "graph"));
  if (PG_ARGISNULL(1))
    throw Error(faults::invalid_argument, "argument \"before\" must not be null");
  require_owner(graph, "prune");
  require(graph);
  return {graph, PG_GETARG_INT64(1)};
}

GraphId recorded_graph(FunctionCallInfo fcinfo) {
  const auto* trigger = reinterpret_cast<TriggerData*>(fcinfo->context);
  const auto fits = [](TriggerEvent event) {
    if (TRIGGER_FIRED_BY_TRUNCATE(event)) return TRIGGER_FIRED_BEFORE(event);
    return TRIGGER_FIRED_AFTER(event) && TRIGGER_FIRED_FOR_ROW(event);
  };
  if (!CALLED_AS_TRIGGER(fcinfo) || !fits(trigger->tg_event)) {
    throw Error(protocol_violated, "changes must be recorded AFTER a row or BEFORE a TRUNCATE");
  }
  const GraphId graph = graph_of_trigger(trigger->tg_relation);
  const Trigger& definition = *trigger->tg_trigger;
  if (definition.tgnargs != 1 || std::strcmp(definition.tgargs[0], recording_version) != 0) {
    throw Error(faults::not_supported, "trigger " + in_quotes(definition.tgname) +
                                           " records in a format that this version does not know");
  }
  return graph;
}

void report_changes(FunctionCallInfo fcinfo, const GraphId& graph, const ChangeSink& sink) {
  const auto& trigger = *reinterpret_cast<TriggerData*>(fcinfo->context);
  const EntityKind kind = RelationGetRelid(trigger.tg_relation) == graph.nodes
                              ? EntityKind::Node
                              : EntityKind::Relationship;
  if (TRIGGER_FIRED_BY_TRUNCATE(trigger.tg_event)) {
    return report_all(trigger.tg_relation, kind, Operation::Delete, sink);
  }
  Tables tables(graph, true, pg::call([] { return GetLatestSnapshot(); }));
  report_row(trigger, tables, kind, sink);
  tables.close();
}

void report_all(Relation table, EntityKind kind, Operation operation, const ChangeSink& sink) {
  const HeldSnapshot latest = HeldSnapshot::latest();
  TupleTableSlot* slot = pg::call([&] { return table_slot_create(table, nullptr); });
  TableScanDesc scan = pg::call([&] { return table_beginscan(table, latest.get(), 0, nullptr); });
  while (pg::call([&] { return table_scan_getnextslot(scan, ForwardScanDirection, slot); })) {
    check_interrupts();
    const pg::ScratchMemory row_memory;
    sink(operation, EntityState(kind, slot));
  }
  pg::call([&] {
    table_endscan(scan);
    ExecDropSingleTupleTableSlot(slot);
  });
}

}  // namespace tendril::access
