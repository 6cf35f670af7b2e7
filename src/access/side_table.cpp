#include "access/side_table.h"

#include <array>

#include "value/error.h"
#include "value/interrupts.h"

#include "access/tables.h"
#include "pg/memory_context.h"
#include "pg/text.h"
#include "pg/value_datum.h"
#include "pg/versions.h"

extern "C" {
#include <access/genam.h>
#include <access/table.h>
#include <access/tableam.h>
#include <catalog/pg_am.h>
#include <executor/executor.h>
#include <utils/builtins.h>
#include <utils/fmgroids.h>
#include <utils/lsyscache.h>
#include <utils/rel.h>
#include <utils/snapmgr.h>
}

namespace tendril::access {
namespace {

Oid type_of(const SideColumn& column) {
  return column.type == InvalidOid ? pg::value_type() : column.type;
}

RegProcedure comparison_of(const SideKey& key) {
  if (key.type == CHAROID) return F_CHAREQ;
  return key.strategy == BTEqualStrategyNumber ? F_INT8EQ : F_INT8GT;
}

bool serves(Relation index, Relation table, std::span<const SideKey> keys) {
  if (index->rd_index->indrelid != RelationGetRelid(table) || !index->rd_index->indisvalid ||
      index->rd_rel->relam != BTREE_AM_OID || index->rd_index->indnkeyatts < std::ssize(keys)) {
    return false;
  }
  for (size_t i = 0; i < keys.size(); ++i) {
    if (index->rd_opcintype[i] != keys[i].type) return false;
  }
  return true;
}

}  // namespace

std::string SideLayout::definition(const std::string& schema) const {
  std::string sql = "CREATE TABLE " + schema + "." + name + " (";
  for (const SideColumn& column : columns) {
    const Oid type = type_of(column);
    sql += std::string(column.name) + " " +
           pg::call([&] { return format_type_be_qualified(type); }) + " " + column.constraint +
           ", ";
  }
  return sql + "CONSTRAINT " + name + "_pkey PRIMARY KEY (" + primary_key + ")) USING heap;";
}

std::string_view SideRow::text(int column) const {
  return slot_->tts_isnull[column] ? "" : pg::text_of(slot_->tts_values[column]);
}

SideTable::SideTable(Oid schema, const SideLayout& layout, LOCKMODE lock)
    : layout_(layout), schema_(schema) {
  table_ = pg::call([&] {
    const Oid table = get_relname_relid(layout.name, schema);
    return table == InvalidOid ? nullptr : try_table_open(table, lock);
  });
  if (table_ == nullptr || table_->rd_rel->relkind != RELKIND_RELATION) {
    fail_layout("There is no such table.");
  }
  TupleDesc columns = RelationGetDescr(table_);
  bool fits = columns->natts == std::ssize(layout.columns);
  for (int i = 0; fits && i < columns->natts; ++i) {
    fits = TupleDescAttr(columns, i)->atttypid == type_of(layout.columns[i]);
  }
  if (!fits) fail_layout("Its columns have been changed.");
}

void SideTable::fail_layout(const std::string& detail) const {
  const char* schema = pg::call([&] { return get_namespace_name(schema_); });
  throw Error({"SchemaError", "InvalidTable", "55000"},
              "cannot use table " + in_quotes(layout_.name) + " of graph " +
                  in_quotes(schema == nullptr ? "" : schema))
      .with_detail(detail)
      .with_hint("Undo the change, or disable the graph's history or feed.");
}

void SideTable::close() {
  pg::call([&] {
    if (state_ != nullptr) {
      ExecDropSingleTupleTableSlot(new_row_);
      ExecCloseIndices(target_);
      FreeExecutorState(state_);
    }
    table_close(table_, NoLock);
  });
}

Oid SideTable::oid() const { return RelationGetRelid(table_); }

Oid SideTable::find_index(const Search& search) const {
  const std::string name = std::string(layout_.name) + "_" + search.index;
  const Oid index = pg::call([&] { return get_relname_relid(name.c_str(), schema_); });
  if (index == InvalidOid) fail_layout("It lacks the index " + in_quotes(name) + ".");
  return index;
}

void SideTable::scan(Snapshot snapshot, const Search& search,
                     const std::function<bool(const SideRow&)>& visit) {
  const OpenIndex index(find_index(search), AccessShareLock);
  if (!serves(index.get(), table_, search.keys)) fail_layout("Its indexes have been changed.");
  TupleTableSlot* slot = pg::call([&] { return table_slot_create(table_, nullptr); });
  IndexScanDesc scan = pg::call([&] {
    std::array<ScanKeyData, INDEX_MAX_KEYS> keys;  // NOLINT(cppcoreguidelines-pro-type-member-init)
    int count = 0;
    for (const SideKey& key : search.keys) {
      ScanKeyInit(&keys[count], static_cast<AttrNumber>(count + 1), key.strategy,
                  comparison_of(key), key.value);
      ++count;
    }
    IndexScanDesc begun = pg::begin_index_scan(table_, index.get(), snapshot, count, 0);
    index_rescan(begun, keys.data(), count, nullptr, 0);
    return begun;
  });
  const auto advance = [&] {
    if (!index_getnext_slot(scan, search.direction, slot)) return false;
    slot_getallattrs(slot);
    return true;
  };
  for (bool wanted = true; wanted && pg::call(advance);) {
    check_interrupts();
    const pg::ScratchMemory row_memory;
    wanted = visit(SideRow(slot));
  }
  pg::call([&] {
    index_endscan(scan);
    ExecDropSingleTupleTableSlot(slot);
  });
}

void SideTable::visit_last(std::vector<SideKey> keys,
                           const std::function<void(const SideRow&)>& visit) {
  scan(SnapshotSelf, {std::move(keys), BackwardScanDirection}, [&](const SideRow& row) {
    visit(row);
    return false;
  });
}

void SideTable::insert(std::span<const NullableDatum> values) {
  const pg::MemoryScope scope(memory_);
  pg::call([&] {
    if (state_ == nullptr) {
      state_ = CreateExecutorState();
      target_ = makeNode(ResultRelInfo);
      InitResultRelInfo(target_, table_, 0, nullptr, 0);
      ExecOpenIndices(target_, false);
      new_row_ = table_slot_create(table_, nullptr);
    }
    for (size_t i = 0; i < values.size(); ++i) {
      new_row_->tts_values[i] = values[i].value;
      new_row_->tts_isnull[i] = values[i].isnull;
    }
    MemoryContextSwitchTo(GetPerTupleMemoryContext(state_));
    simple_table_tuple_insert(table_, ExecStoreVirtualTuple(new_row_));
    pg::insert_index_entries(state_, target_, new_row_, false, pg::all_indexes);
    ExecClearTuple(new_row_);
    ResetPerTupleExprContext(state_);
  });
}

void SideTable::remove(ItemPointerData place) {
  pg::call([&] { simple_table_tuple_delete(table_, &place, GetActiveSnapshot()); });
}

}  // namespace tendril::access
