// The table access methods tendril_node and tendril_relationship.
//
// Rows are heap tuples, and store pages look empty to the heap. So scans, fetches, row locks,
// sampling and TOAST are the heap's own, and only what must keep the store in step is replaced.
#include "storage/callbacks.h"
#include "storage/record_store.h"
#include "storage/store_reader.h"

extern "C" {
#include <catalog/pg_am.h>
}

namespace tendril::storage {
namespace {

void truncate_in_place(Relation relation) {
  forget_store(RelationGetRelid(relation));
  note_change();
  heap_methods().relation_nontransactional_truncate(relation);
}

TableAmRoutine make_methods() {
  TableAmRoutine methods = heap_methods();
  methods.relation_nontransactional_truncate = truncate_in_place;
  methods.relation_toast_am = [](Relation /*relation*/) -> Oid { return HEAP_TABLE_AM_OID; };
  install_row_changes(methods);
  install_index_scans(methods);
  install_rewrite(methods);
  install_vacuum(methods);
  return methods;
}

// The two differ only in their address, which tells a relation's kind.
const TableAmRoutine* methods_of(EntityKind kind) {
  static const std::array<TableAmRoutine, 2> methods{make_methods(), make_methods()};
  return &methods[static_cast<size_t>(kind)];
}

}  // namespace

std::optional<EntityKind> store_kind(Relation relation) {
  for (const EntityKind kind : {EntityKind::Node, EntityKind::Relationship}) {
    if (relation->rd_tableam == methods_of(kind)) return kind;
  }
  return std::nullopt;
}

}  // namespace tendril::storage

TENDRIL_FUNCTION(tendril_node_handler) {
  PG_RETURN_POINTER(tendril::storage::methods_of(tendril::EntityKind::Node));
}

TENDRIL_FUNCTION(tendril_relationship_handler) {
  PG_RETURN_POINTER(tendril::storage::methods_of(tendril::EntityKind::Relationship));
}
