// Holds plain SQL to the rules that Cypher keeps: valid rows, no dangling relationship, and ids
// that the sequence will not hand out again.
//
// These are triggers, not part of the access methods, because a restore makes triggers only after
// it has loaded the rows, and may load the two tables in any order.
#include "value/faults.h"

#include "access/graph_writer.h"
#include "access/graphs.h"
#include "access/id_sequence.h"

extern "C" {
#include <commands/trigger.h>
#include <utils/snapmgr.h>
}

namespace tendril::access {
namespace {

void check_truncation(Tables& tables) {
  const HeldSnapshot latest = HeldSnapshot::latest();
  tables.reader().set_snapshot(latest.get());
  RelationshipRecord record{};
  if (tables.reader().scan_relationships({})->next({&record, 1}) == 0) return;
  throw Error(faults::connected_node, "cannot truncate the nodes of graph " +
                                          in_quotes(name_of(tables.graph())) +
                                          " because it still has relationships")
      .with_hint("Truncate both tables in one statement.");
}

// A row that the statement has deleted again, or put back, is judged by what is there now.
void check_row(Tables& tables, const Row& row, TriggerEvent event) {
  if (!TRIGGER_FIRED_BY_DELETE(event)) row.validate();
  const bool is_node = row.kind() == EntityKind::Node;
  if (is_node ? !TRIGGER_FIRED_BY_DELETE(event) : !TRIGGER_FIRED_BY_INSERT(event)) return;
  if (tables.reader().locate(row.kind(), row.id()).has_value() == is_node) return;

  GraphWriter writer(tables);
  if (is_node) {
    writer.note_deleted(NodeId{row.id()});
  } else {
    writer.hold(row.source());
    writer.hold(row.target());
  }
  writer.finish();
}

}  // namespace

TENDRIL_FUNCTION(tendril_guard) {
  const auto* trigger = reinterpret_cast<TriggerData*>(fcinfo->context);
  if (!CALLED_AS_TRIGGER(fcinfo) || !TRIGGER_FIRED_AFTER(trigger->tg_event) ||
      !(TRIGGER_FIRED_FOR_ROW(trigger->tg_event) || TRIGGER_FIRED_BY_TRUNCATE(trigger->tg_event))) {
    throw Error(protocol_violated, "tendril.guard() must be fired AFTER a row or a TRUNCATE");
  }
  const TriggerEvent event = trigger->tg_event;
  const Oid table = RelationGetRelid(trigger->tg_relation);
  const GraphId graph = graph_of_trigger(trigger->tg_relation);
  const EntityKind kind = table == graph.nodes ? EntityKind::Node : EntityKind::Relationship;

  // Like a foreign key, this needs no rights on the other table.
  Tables tables(graph, true, pg::call([] { return GetTransactionSnapshot(); }));
  if (TRIGGER_FIRED_BY_TRUNCATE(event)) {
    check_truncation(tables);
  } else {
    const Row row(kind,
                  TRIGGER_FIRED_BY_UPDATE(event) ? trigger->tg_newslot : trigger->tg_trigslot);
    // A subscriber copies the two tables independently, and its publisher has checked the rows.
    if (SessionReplicationRole != SESSION_REPLICATION_ROLE_REPLICA) check_row(tables, row, event);
    if (TRIGGER_FIRED_BY_INSERT(event))
      keep_sequence_ahead(tables.catalog().of(kind).sequence, row.id());
  }
  tables.close();
  return PointerGetDatum(nullptr);
}

}  // namespace tendril::access
