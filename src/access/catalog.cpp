// Reads a graph's indexes, constraints and triggers, and caches them for the connection.
#include "access/catalog.h"

#include <algorithm>
#include <cstring>
#include <unordered_map>

#include "access/row.h"
#include "access/scratch.h"
#include "pg/guard.h"
#include "pg/versions.h"

extern "C" {
#include <access/htup_details.h>
#include <catalog/dependency.h>
#include <catalog/pg_index.h>
#include <commands/trigger.h>
#include <utils/inval.h>
#include <utils/lsyscache.h>
#include <utils/rel.h>
#include <utils/syscache.h>
}

namespace tendril::access {
namespace {

struct Cache {
  std::unordered_map<Oid, std::shared_ptr<const Catalog>> by_nodes_table;
  std::unordered_map<Oid, Oid> dependents;  // from a table or an index to its nodes table
  uint64_t invalidations = 0;
  uint64_t versions = 0;
};

Cache& cache();

void invalidate(Datum /*argument*/, Oid relation) {
  Cache& all = cache();
  ++all.invalidations;
  if (relation == InvalidOid) {
    all.by_nodes_table.clear();
    all.dependents.clear();
  } else if (const auto found = all.dependents.find(relation); found != all.dependents.end()) {
    all.by_nodes_table.erase(found->second);
    all.dependents.erase(found);
  }
}

Cache& cache() {
  static Cache* const instance = [] {
    pg::call([] { CacheRegisterRelcacheCallback(invalidate, 0); });
    return new Cache;
  }();
  return *instance;
}

void read_indexes(Relation table, EntityKind entity, TableCatalog& out) {
  const List* indexes = pg::call([&] { return RelationGetIndexList(table); });
  for (int i = 0; i < list_length(indexes); ++i) {
    const Oid index = list_nth_oid(indexes, i);
    HeapTuple row = pg::call([&] { return SearchSysCacheCopy1(INDEXRELID, index); });
    if (row == nullptr) continue;
    const auto* form = reinterpret_cast<Form_pg_index>(GETSTRUCT(row));
    if (form->indisprimary && form->indimmediate && form->indnatts == 1 &&
        form->indkey.values[0] == id_column) {
      out.primary_key = index;
    } else if (auto declared = recognize_index(row, entity)) {
      out.indexes.push_back(std::move(*declared));
    } else {
      out.other_indexes.push_back(index);
    }
  }
  // A copy that REINDEX CONCURRENTLY is making has the same name, and must be found last.
  std::stable_partition(out.indexes.begin(), out.indexes.end(),
                        [](const DeclaredIndex& index) { return index.definition.online; });
}

void read_checks(Relation table, EntityKind entity, TableCatalog& out) {
  const TupleConstr* constraints =
      pg::call([&] { return CreateTupleDescCopyConstr(RelationGetDescr(table)); })->constr;
  for (int i = 0; constraints != nullptr && i < constraints->num_check; ++i) {
    if (auto definition = recognize_check(constraints->check[i].ccbin, entity)) {
      out.checks.push_back({std::move(*definition), constraints->check[i].ccname});
    } else {
      out.has_other_checks = true;
    }
  }
}

void read_triggers(Relation table, TableCatalog& out) {
  const TriggerDesc* triggers = pg::call([&] { return CopyTriggerDesc(table->trigdesc); });
  for (int i = 0; triggers != nullptr && i < triggers->numtriggers; ++i) {
    const Trigger& trigger = triggers->triggers[i];
    const bool is_guard = pg::call([&] {
      return std::strcmp(get_func_name(trigger.tgfoid), "guard") == 0 &&
             std::strcmp(get_namespace_name(get_func_namespace(trigger.tgfoid)), "tendril") == 0;
    });
    if (is_guard) {
      out.guards.push_back(trigger.tgoid);
    } else {
      out.has_other_triggers = true;
    }
  }
}

void read_table(Relation table, EntityKind entity, TableCatalog& out) {
  out.sequence =
      pg::call([&] { return pg::identity_sequence(RelationGetRelid(table), id_column, true); });
  read_indexes(table, entity, out);
  read_checks(table, entity, out);
  read_triggers(table, out);

  for (const bool unique : {true, false}) {
    for (const DeclaredIndex& index : out.indexes) {
      if (index.definition.unique != unique) continue;
      for (const std::string& label : index.definition.target.labels) {
        out.by_label[label].indexes.push_back(&index);
      }
    }
  }
  for (const DeclaredCheck& check : out.checks) {
    out.by_label[check.definition.target.labels[0]].checks.push_back(&check);
  }
}

template <class Definition>
void sort_by_name(std::vector<Definition>& all) {
  std::ranges::stable_sort(all, {}, &Definition::name);
  const auto same_name = [](const Definition& a, const Definition& b) { return a.name == b.name; };
  all.erase(std::unique(all.begin(), all.end(), same_name), all.end());
}

void list_definitions(Catalog& catalog) {
  for (const TableCatalog& table : catalog.tables) {
    for (const DeclaredIndex& index : table.indexes) {
      const IndexDefinition& definition = index.definition;
      catalog.indexes.push_back(definition);
      catalog.has_horizons |= TransactionIdIsValid(index.horizon);
      if (definition.unique) {
        const auto kind = index.is_key ? ConstraintKind::Key : ConstraintKind::Unique;
        catalog.constraints.push_back({definition.name, kind, definition.target, {}});
      }
    }
    for (const DeclaredCheck& check : table.checks) catalog.constraints.push_back(check.definition);
  }
  sort_by_name(catalog.indexes);
  sort_by_name(catalog.constraints);
}

void watch(const Catalog& catalog, Oid nodes, Oid relationships) {
  auto& dependents = cache().dependents;
  dependents[nodes] = nodes;
  dependents[relationships] = nodes;
  for (const TableCatalog& table : catalog.tables) {
    for (const DeclaredIndex& index : table.indexes) dependents[index.oid] = nodes;
    // A change of its options can make it one of those.
    for (const Oid index : table.other_indexes) dependents[index] = nodes;
  }
}

}  // namespace

const DeclaredIndex* Catalog::find_index(std::string_view name) const {
  for (const TableCatalog& table : tables) {
    for (const DeclaredIndex& index : table.indexes) {
      if (index.definition.name == name) return &index;
    }
  }
  return nullptr;
}

std::shared_ptr<const Catalog> catalog_of(Relation nodes, Relation relationships) {
  Cache& all = cache();
  const Oid key = RelationGetRelid(nodes);
  if (const auto found = all.by_nodes_table.find(key); found != all.by_nodes_table.end()) {
    return found->second;
  }

  const uint64_t invalidations = all.invalidations;
  const auto catalog = std::make_shared<Catalog>();
  {
    Scratch scratch;
    const Scratch::Use use(scratch);
    read_table(nodes, EntityKind::Node, catalog->tables[0]);
    read_table(relationships, EntityKind::Relationship, catalog->tables[1]);
  }
  list_definitions(*catalog);
  catalog->version = ++all.versions;
  // What changed meanwhile conflicts with no lock of ours, so only later statements must see it.
  if (invalidations == all.invalidations) {
    watch(*catalog, key, RelationGetRelid(relationships));
    all.by_nodes_table[key] = catalog;
  }
  return catalog;
}

}  // namespace tendril::access
