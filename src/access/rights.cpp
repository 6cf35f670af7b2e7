// Checks privileges, row-level security and read-only transactions.
#include "access/rights.h"
#include "pg/versions.h"

extern "C" {
#include <access/htup_details.h>
#include <access/xact.h>
#include <catalog/pg_class.h>
#include <tcop/utility.h>
#include <utils/acl.h>
#include <utils/lsyscache.h>
#include <utils/rel.h>
#include <utils/rls.h>
#include <utils/syscache.h>
}

namespace tendril::access {
namespace {

bool has_right(Oid table, AclMode right) {
  return pg_class_aclcheck(table, GetUserId(), right) == ACLCHECK_OK;
}

void check_table(Oid table, AclMode right) {
  if (!has_right(table, right)) aclcheck_error(ACLCHECK_NO_PRIV, OBJECT_TABLE, get_rel_name(table));
}

void check_schema(Oid schema, AclMode right) {
  const AclResult result = pg::schema_right(schema, right);
  if (result != ACLCHECK_OK) aclcheck_error(result, OBJECT_SCHEMA, get_namespace_name(schema));
}

void check_either(const GraphId& graph, AclMode right) {
  if (!has_right(graph.relationships, right)) check_table(graph.nodes, right);
}

// PostgreSQL lets only a table's owner index it. Whoever may put triggers on the tables can already
// slow down or refuse every write, so trusting them with indexes and constraints gives nothing
// away.
void check_administrator(const GraphId& graph) {
  for (const Oid table : {graph.nodes, graph.relationships}) {
    if (pg::owns_relation(table)) continue;
    if (!has_right(table, ACL_TRIGGER) ||
        pg::schema_right(graph.schema, ACL_CREATE) != ACLCHECK_OK) {
      ereport(ERROR, errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
              errmsg("permission denied to change the indexes and constraints of graph \"%s\"",
                     get_namespace_name(graph.schema)),
              errhint("Its owner can allow that with tendril.grant(graph, role, 'admin')."));
    }
  }
}

}  // namespace

void require_rights(const GraphId& graph, const Access& access) {
  pg::call([&] {
    if (access.writes()) {
      PreventCommandIfReadOnly("a Cypher write");
      PreventCommandIfParallelMode("a Cypher write");
    }
    check_schema(graph.schema, ACL_USAGE);
    check_table(graph.nodes, ACL_SELECT);
    check_table(graph.relationships, ACL_SELECT);
    if (access.inserts) check_either(graph, ACL_INSERT);
    if (access.updates) check_either(graph, ACL_UPDATE);
    if (access.deletes) check_either(graph, ACL_DELETE);
    if (access.changes_schema) check_administrator(graph);
  });
}

void require_table_right(Oid table, AclMode right) {
  pg::call([&] { check_table(table, right); });
}

void require_ownership(const GraphId& graph) {
  pg::call([&] {
    if (!pg::owns_relation(graph.nodes)) {
      ereport(ERROR, errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
              errmsg("must be owner of graph \"%s\"", get_namespace_name(graph.schema)));
    }
  });
}

void refuse_row_security(const Tables& tables) {
  for (const EntityKind kind : {EntityKind::Node, EntityKind::Relationship}) {
    Relation table = tables.table(kind);
    if (!table->rd_rel->relrowsecurity) continue;
    pg::call([&] {
      if (check_enable_rls(RelationGetRelid(table), InvalidOid, true) != RLS_ENABLED) return;
      ereport(ERROR, errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
              errmsg("cannot use graph \"%s\" under row-level security",
                     get_namespace_name(tables.graph().schema)),
              errdetail("The policies of table \"%s\" apply to the current user.",
                        RelationGetRelationName(table)));
    });
  }
}

Oid owner_of(Oid relation) {
  return pg::call([&] {
    HeapTuple row = SearchSysCache1(RELOID, relation);
    if (row == nullptr) elog(ERROR, "cache lookup failed for relation %u", relation);
    const Oid owner = reinterpret_cast<Form_pg_class>(GETSTRUCT(row))->relowner;
    ReleaseSysCache(row);
    return owner;
  });
}

}  // namespace tendril::access
