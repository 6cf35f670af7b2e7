// What PostgreSQL's catalogs say of a graph's tables, kept until one of them changes.
#pragma once

#include <array>
#include <map>
#include <memory>
#include <vector>

#include "access/declaration.h"

extern "C" {
#include <utils/relcache.h>
}

namespace tendril::access {

// All that applies to the rows with one label or type.
struct LabelRules {
  std::vector<const DeclaredIndex*> indexes;  // the unique ones first
  std::vector<const DeclaredCheck*> checks;
};

struct TableCatalog {
  Oid sequence = InvalidOid;
  Oid primary_key = InvalidOid;
  std::vector<DeclaredIndex> indexes;
  std::vector<DeclaredCheck> checks;
  std::map<std::string, LabelRules, std::less<>> by_label;

  // What users have added with SQL.
  std::vector<Oid> other_indexes;
  bool has_other_checks = false;
  bool has_other_triggers = false;
  // The triggers that hold plain SQL to the rules which the write path keeps by itself.
  std::vector<Oid> guards;
};

struct Catalog {
  uint64_t version = 0;  // never repeats within a connection
  std::array<TableCatalog, 2> tables;
  std::vector<IndexDefinition> indexes;  // in order of name
  std::vector<ConstraintDefinition> constraints;
  bool has_horizons = false;

  const TableCatalog& of(EntityKind kind) const { return tables[static_cast<size_t>(kind)]; }
  // Null if there is none.
  const DeclaredIndex* find_index(std::string_view name) const;
};

// The caller has locked both tables.
std::shared_ptr<const Catalog> catalog_of(Relation nodes, Relation relationships);

}  // namespace tendril::access
