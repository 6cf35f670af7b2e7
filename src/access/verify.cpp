// tendril.verify(): the stores, and then every row against the indexes and constraints.
#include "storage/verify.h"

#include <algorithm>

#include "graph/id_map.h"
#include "value/compare.h"
#include "value/interrupts.h"

#include "access/constraints.h"
#include "access/graph_schema.h"
#include "access/index_key.h"
#include "access/place_scan.h"
#include "access/rights.h"
#include "access/text_index.h"
#include "hnsw/vector_index.h"
#include "pg/text.h"
#include "pg/value_datum.h"
#include "pg/versions.h"

extern "C" {
#include <access/itup.h>
#include <access/relscan.h>
#include <access/tableam.h>
#include <funcapi.h>
#include <utils/snapmgr.h>
}

namespace tendril::access {
namespace {

class TableCheck {
 public:
  TableCheck(Tables& tables, EntityKind kind, const storage::Report& report)
      : tables_(tables), kind_(kind), catalog_(tables.catalog().of(kind)), report_(report) {}

  void run() {
    slot_ = pg::call([&] { return table_slot_create(tables_.table(kind_), nullptr); });
    if (catalog_.primary_key != InvalidOid) read_btree(catalog_.primary_key, nullptr);
    for (const DeclaredIndex& index : catalog_.indexes) {
      if (!is_usable(index, tables_.snapshot()) || index.definition.kind == IndexKind::Lookup)
        continue;
      if (index.definition.kind == IndexKind::Vector) {
        check_vector_index(index);
      } else if (index.definition.kind == IndexKind::Fulltext) {
        verify_text_index(tables_, index, report_);
      } else if (index.definition.kind == IndexKind::Point) {
        indexed_[index.oid] = verify_point_index(tables_, index, report_);
      } else {
        read_btree(index.oid, &index.definition);
      }
    }
    read_rows();
    pg::call([&] { ExecDropSingleTupleTableSlot(slot_); });
  }

 private:
  std::string entity(const Row& row) const {
    return entity_word(kind_) + " " + std::to_string(row.id());
  }

  static std::string index_name(const IndexDefinition* index) {
    return index != nullptr ? "index " + in_quotes(index->name) : "the primary key";
  }

  void check_vector_index(const DeclaredIndex& index) {
    const OpenIndex open(index.oid, AccessShareLock);
    for (const std::string& message : hnsw::verify(open.get())) {
      report_(index_name(&index.definition) + ": " + message);
    }
  }

  static Value entry_keys(IndexScanDesc scan, const IndexDefinition* index) {
    ValueList keys;
    for (int i = 1; i <= scan->xs_itupdesc->natts; ++i) {
      bool is_null = false;
      const Datum key = index_getattr(scan->xs_itup, i, scan->xs_itupdesc, &is_null);
      if (is_null) {
        keys.emplace_back();
      } else {
        keys.push_back(index != nullptr ? pg::from_value_datum(key)
                                        : Value::integer(DatumGetInt64(key)));
      }
    }
    return Value::list(std::move(keys));
  }

  // Null if the row does not belong in the index.
  Value row_keys(const Row& row, const IndexDefinition* index) {
    if (index == nullptr) return Value::list({Value::integer(row.id())});
    row.read_names(names_);
    if (std::ranges::count(names_, index->target.labels[0]) == 0) return {};
    ValueList keys;
    for (const std::string& key : index->target.keys) {
      const Value property = row.property(key);
      keys.push_back(can_be_key(property) ? index_key(property) : Value());
    }
    return Value::list(std::move(keys));
  }

  // Notes which rows the index has. `index` is null for the primary key.
  void read_btree(Oid oid, const IndexDefinition* index) {
    const OpenIndex open(oid, AccessShareLock);
    IndexScanDesc scan = pg::call([&] {
      IndexScanDesc begun =
          pg::begin_index_scan(tables_.table(kind_), open.get(), tables_.snapshot(), 0, 0);
      begun->xs_want_itup = true;
      index_rescan(begun, nullptr, 0, nullptr, 0);
      return begun;
    });
    IdSet& ids = indexed_[oid];
    Value previous;
    while (pg::call([&] { return index_getnext_slot(scan, ForwardScanDirection, slot_); })) {
      check_interrupts();
      row_memory_.reset();
      const Scratch::Use use(row_memory_);
      const Row row(kind_, slot_);
      const auto complain = [&](const char* what) {
        report_(index_name(index) + " has " + what + " for " + entity(row));
      };
      Value keys = entry_keys(scan, index);
      if (!equivalent(keys, row_keys(row, index))) complain("a wrong entry");
      if (!ids.insert(row.id())) complain("more than one entry");
      const int step = previous.is_null() ? 1 : order(keys, previous);
      if (step < 0) complain("an entry out of order");
      if (step == 0 && index != nullptr && index->unique &&
          std::ranges::none_of(keys.as_list().items(), &Value::is_null)) {
        complain("a duplicate key");
      }
      previous = std::move(keys);
    }
    pg::call([&] { index_endscan(scan); });
  }

  void check_indexed(const Row& row, Oid oid, const IndexDefinition* index) {
    const auto found = indexed_.find(oid);
    if (found != indexed_.end() && !found->second.contains(row.id())) {
      report_(index_name(index) + " has no entry for " + entity(row));
    }
  }

  void check_row(const Row& row) {
    check_indexed(row, catalog_.primary_key, nullptr);
    row.validate();
    row.read_names(names_);
    for (const std::string_view name : names_) {
      const auto rules = catalog_.by_label.find(name);
      if (rules == catalog_.by_label.end()) continue;
      for (const DeclaredIndex* index : rules->second.indexes) {
        check_indexed(row, index->oid, &index->definition);
      }
      for (const DeclaredCheck* check : rules->second.checks) enforce(check->definition, row);
    }
  }

  void read_rows() {
    TableScanDesc scan = pg::call(
        [&] { return table_beginscan(tables_.table(kind_), tables_.snapshot(), 0, nullptr); });
    while (pg::call([&] { return table_scan_getnextslot(scan, ForwardScanDirection, slot_); })) {
      check_interrupts();
      row_memory_.reset();
      const Scratch::Use use(row_memory_);
      const Row row(kind_, slot_);
      try {
        check_row(row);
      } catch (const Error& error) {
        if (std::string_view(error.fault().kind) == "LimitError") throw;
        report_(entity(row) + ": " + error.what());
      }
    }
    pg::call([&] { table_endscan(scan); });
  }

  Tables& tables_;
  EntityKind kind_;
  const TableCatalog& catalog_;
  const storage::Report& report_;
  TupleTableSlot* slot_ = nullptr;
  Scratch row_memory_;
  std::vector<std::string_view> names_;
  std::unordered_map<Oid, IdSet> indexed_;
};

}  // namespace

TENDRIL_FUNCTION(tendril_verify) {
  const GraphId graph = require_graph(pg::text_of(PG_GETARG_DATUM(0)));
  require_rights(graph, {});
  Tables tables(graph, false, pg::call([] { return GetTransactionSnapshot(); }));
  refuse_row_security(tables);

  pg::call([&] { InitMaterializedSRF(fcinfo, MAT_SRF_USE_EXPECTED_DESC); });
  const auto* result = reinterpret_cast<ReturnSetInfo*>(fcinfo->resultinfo);
  const storage::Report report = [&](const std::string& inconsistency) {
    Datum text = pg::to_text_datum(inconsistency);
    bool is_null = false;
    pg::call([&] { tuplestore_putvalues(result->setResult, result->setDesc, &text, &is_null); });
  };

  storage::verify_stores(tables.table(EntityKind::Node), tables.table(EntityKind::Relationship),
                         tables.snapshot(), report);
  TableCheck(tables, EntityKind::Node, report).run();
  TableCheck(tables, EntityKind::Relationship, report).run();
  tables.close();
  return 0;
}

}  // namespace tendril::access
