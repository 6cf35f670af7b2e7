// Lists, makes, drops and opens a graph's indexes and constraints.
#include "access/graph_schema.h"

#include <algorithm>

#include "value/faults.h"

#include "access/place_scan.h"
#include "access/range_scan.h"
#include "access/sql.h"
#include "access/text_index.h"
#include "access/vector_search.h"

extern "C" {
#include <access/xact.h>
#include <catalog/pg_constraint.h>
#include <commands/defrem.h>
#include <utils/lsyscache.h>
#include <utils/rel.h>
#include <utils/snapmgr.h>
}

namespace tendril::access {
namespace {

// Lets the executor drop a cursor at any time, while the scan waits to be closed or used again.
class BorrowedScan final : public IndexCursor {
 public:
  explicit BorrowedScan(std::shared_ptr<IndexScan> scan) : scan_(std::move(scan)) {}
  bool seek(const KeyRange& range) override { return scan_->seek(range); }
  size_t next(std::span<int64_t> out) override { return scan_->next(out); }

 private:
  std::shared_ptr<IndexScan> scan_;
};

// The Cypher name itself where PostgreSQL can take it, so that both show the same.
std::string sql_index_name(const std::string& name, Oid schema) {
  return sql_identifier(pg::call([&]() -> const char* {
    const bool fits =
        name.size() < NAMEDATALEN && get_relname_relid(name.c_str(), schema) == InvalidOid;
    return fits ? name.c_str() : ChooseRelationName(name.c_str(), nullptr, "idx", schema, false);
  }));
}

std::string sql_check_name(const std::string& name, Oid schema) {
  return sql_identifier(pg::call([&]() -> const char* {
    const bool fits = name.size() < NAMEDATALEN && !ConstraintNameExists(name.c_str(), schema);
    return fits ? name.c_str() : ChooseConstraintName(name.c_str(), nullptr, "check", schema, NIL);
  }));
}

std::string table_name(Tables& tables, EntityKind kind) {
  return sql_relation(RelationGetRelid(tables.table(kind)));
}

}  // namespace

// An index that was built over updated rows knows only their newest versions. Those are what any
// snapshot sees that was taken after the build.
bool is_usable(const DeclaredIndex& index, Snapshot snapshot) {
  if (!index.definition.online) return false;
  if (!TransactionIdIsValid(index.horizon)) return true;
  if (TransactionIdIsCurrentTransactionId(index.horizon)) {
    return !IsolationUsesXactSnapshot() && snapshot->curcid > index.horizon_command;
  }
  return !pg::call([&] { return XidInMVCCSnapshot(index.horizon, snapshot); });
}

std::span<const IndexDefinition> GraphSchema::indexes() {
  const Catalog& catalog = tables_.catalog();
  if (!catalog.has_horizons) return catalog.indexes;
  if (indexes_.empty()) {
    indexes_ = catalog.indexes;
    for (IndexDefinition& index : indexes_) {
      index.online = is_usable(require_index(index.name), tables_.snapshot());
    }
  }
  return indexes_;
}

std::span<const ConstraintDefinition> GraphSchema::constraints() {
  return tables_.catalog().constraints;
}

// A snapshot sees all builds up to some time, so the number that it misses tells which they are.
uint64_t GraphSchema::version() {
  const Catalog& catalog = tables_.catalog();
  const auto offline =
      catalog.has_horizons ? std::ranges::count(indexes(), false, &IndexDefinition::online) : 0;
  return (catalog.version << 20) + static_cast<uint64_t>(offline);
}

const DeclaredIndex& GraphSchema::require_index(std::string_view name) {
  if (const DeclaredIndex* index = tables_.catalog().find_index(name)) return *index;
  throw Error(faults::undefined_object, "index " + in_quotes(name) + " does not exist");
}

std::string GraphSchema::create_index_sql(const IndexDefinition& index, bool is_key) {
  const Oid schema = tables_.graph().schema;
  const std::string name = sql_index_name(index.name, schema);
  std::string sql = std::string(index.unique ? "CREATE UNIQUE INDEX " : "CREATE INDEX ") + name +
                    " ON " + table_name(tables_, index.target.entity) + " " +
                    index_clauses(index, is_key) + ";";
  // ANALYZE would keep the keys of all its sample in memory, for statistics that nothing reads.
  if (index.kind == IndexKind::Fulltext) {
    sql += "ALTER INDEX " + sql_identifier(pg::call([&] { return get_namespace_name(schema); })) +
           "." + name + " ALTER COLUMN 1 SET STATISTICS 0;";
  }
  return sql;
}

void GraphSchema::create_index(const IndexDefinition& index) {
  run_ddl_(create_index_sql(index, false));
}

void GraphSchema::drop_index(std::string_view name) {
  run_ddl_("DROP INDEX " + sql_relation(require_index(name).oid));
}

void GraphSchema::create_constraint(const ConstraintDefinition& constraint) {
  const ConstraintKind kind = constraint.kind;
  std::string sql;
  if (kind != ConstraintKind::Unique) {
    sql = "ALTER TABLE " + table_name(tables_, constraint.target.entity) + " ADD CONSTRAINT " +
          sql_check_name(constraint.name, tables_.graph().schema) + " CHECK (" +
          check_expression(constraint) + ");";
  }
  if (kind == ConstraintKind::Unique || kind == ConstraintKind::Key) {
    sql += create_index_sql({constraint.name, IndexKind::Range, constraint.target, {}, true},
                            kind == ConstraintKind::Key);
  }
  run_ddl_(sql);
}

void GraphSchema::drop_constraint(std::string_view name) {
  const Catalog& catalog = tables_.catalog();
  std::string sql;
  if (const DeclaredIndex* index = catalog.find_index(name); index && index->definition.unique) {
    sql = "DROP INDEX " + sql_relation(index->oid) + ";";
  }
  for (const EntityKind kind : {EntityKind::Node, EntityKind::Relationship}) {
    for (const DeclaredCheck& check : catalog.of(kind).checks) {
      if (check.definition.name != name) continue;
      sql += "ALTER TABLE " + table_name(tables_, kind) + " DROP CONSTRAINT " +
             sql_identifier(check.sql_name) + ";";
    }
  }
  run_ddl_(sql);
}

std::unique_ptr<IndexCursor> GraphSchema::open_index(std::string_view name) {
  const DeclaredIndex& index = require_index(name);
  const IndexKind kind = index.definition.kind;
  if (kind != IndexKind::Range && kind != IndexKind::Point) {
    throw Error(faults::internal, "index " + in_quotes(name) + " cannot be searched by key");
  }
  if (!is_usable(index, tables_.snapshot())) {
    throw Error({"SchemaError", "IndexNotReady", "55000"},
                "index " + in_quotes(name) + " cannot be used yet")
        .with_detail("It is newer than the transaction's snapshot, or its build has not finished.");
  }
  for (const auto& scan : scans_) {
    if (scan.use_count() == 1 && scan->oid() == index.oid)
      return std::make_unique<BorrowedScan>(scan);
  }
  if (kind == IndexKind::Point) {
    scans_.push_back(std::make_shared<PlaceScan>(tables_, index));
  } else {
    scans_.push_back(std::make_shared<RangeScan>(tables_, index));
  }
  return std::make_unique<BorrowedScan>(scans_.back());
}

const DeclaredIndex& GraphSchema::require_vector_index(std::string_view name) {
  const DeclaredIndex& index = require_index(name);
  if (index.definition.kind != IndexKind::Vector) {
    throw Error(faults::invalid_argument, in_quotes(name) + " is not a vector index");
  }
  return index;
}

Array<ScoredEntity> GraphSchema::nearest(std::string_view name, std::span<const float> query,
                                         size_t k, std::optional<std::span<const int64_t>> among) {
  const DeclaredIndex& index = require_vector_index(name);
  return find_nearest(tables_, index, is_usable(index, tables_.snapshot()), query, k, among);
}

std::unique_ptr<Cursor<ScoredEntity>> GraphSchema::open_nearest(std::string_view name,
                                                                std::span<const float> query) {
  const DeclaredIndex& index = require_vector_index(name);
  return scan_nearest(tables_, index, is_usable(index, tables_.snapshot()), query);
}

Array<ScoredEntity> GraphSchema::search_text(std::string_view name, const TextQuery& query) {
  const DeclaredIndex& index = require_index(name);
  if (index.definition.kind != IndexKind::Fulltext) {
    throw Error(faults::invalid_argument, in_quotes(name) + " is not a full-text index");
  }
  return find_text(tables_, index, is_usable(index, tables_.snapshot()), query);
}

void GraphSchema::close() {
  for (const auto& scan : scans_) scan->close();
  indexes_.clear();
}

void GraphSchema::abandon() {
  for (const auto& scan : scans_) scan->abandon();
  indexes_.clear();
}

}  // namespace tendril::access
