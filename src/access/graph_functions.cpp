// The SQL functions that make, drop, measure and share graphs.
#include <cmath>

#include "value/faults.h"

#include "access/graphs.h"
#include "access/rights.h"
#include "access/sql.h"
#include "pg/arguments.h"
#include "pg/text.h"
#include "pg/versions.h"

extern "C" {
#include <utils/acl.h>
#include <utils/lsyscache.h>
#include <utils/rls.h>
#include <utils/snapmgr.h>
}

namespace tendril::access {
namespace {

void notice(int sqlstate, const std::string& message) {
  pg::call([&] { ereport(NOTICE, errcode(sqlstate), errmsg_internal("%s", message.c_str())); });
}

enum class Level : uint8_t { Read, Write, Admin };

Level parse_level(std::string_view word) {
  if (word == "read") return Level::Read;
  if (word == "write") return Level::Write;
  if (word == "admin") return Level::Admin;
  throw Error(faults::invalid_argument, "unrecognized access level " + in_quotes(word))
      .with_hint("The levels are 'read', 'write' and 'admin'.");
}

// A level includes those below it. So granting one grants them too, and revoking it revokes those
// above.
void change_level(FunctionCallInfo fcinfo, bool grant) {
  const GraphId graph = require_graph(pg::required_text(fcinfo, 0, "graph"));
  const std::string_view role = pg::required_text(fcinfo, 1, "role");
  const Level level = parse_level(pg::required_text(fcinfo, 2, "level"));
  const char* role_name = pg::to_cstring(role);
  pg::call([&] { get_role_oid_or_public(role_name); });
  require_ownership(graph);  // GRANT would only warn

  const std::string tables = sql_relation(graph.nodes) + ", " + sql_relation(graph.relationships);
  const std::string schema = "SCHEMA " + sql_identifier(name_of(graph));
  std::string sql;
  const auto add = [&](Level needs, const std::string& rights, const std::string& objects) {
    if (grant ? needs > level : needs < level) return;
    sql += (grant ? "GRANT " : "REVOKE ") + rights + " ON " + objects +
           (grant ? " TO " : " FROM ") + sql_identifier(role) + ";";
  };
  add(Level::Read, "USAGE", schema);
  add(Level::Read, "SELECT", tables);
  add(Level::Write, "INSERT, UPDATE, DELETE", tables);
  add(Level::Admin, "TRUNCATE, REFERENCES, TRIGGER", tables);
  add(Level::Admin, "CREATE", schema);
  run_sql(sql, GetUserId());
}

bool may_read(const GraphId& graph) {
  return pg::call([&] {
    for (const Oid table : {graph.nodes, graph.relationships}) {
      if (pg_class_aclcheck(table, GetUserId(), ACL_SELECT) != ACLCHECK_OK ||
          check_enable_rls(table, InvalidOid, true) == RLS_ENABLED) {
        return false;
      }
    }
    return pg::schema_right(graph.schema, ACL_USAGE) == ACLCHECK_OK;
  });
}

}  // namespace

TENDRIL_FUNCTION(tendril_create_graph) {
  const std::string_view name = pg::required_text(fcinfo, 0, "name");
  if (!create_graph(name)) {
    const std::string message = "graph " + in_quotes(name) + " already exists";
    if (PG_ARGISNULL(1) || !PG_GETARG_BOOL(1)) throw Error(faults::duplicate_object, message);
    notice(ERRCODE_DUPLICATE_OBJECT, message + ", skipping");
  }
  PG_RETURN_VOID();
}

TENDRIL_FUNCTION(tendril_drop_graph) {
  const std::string_view name = pg::required_text(fcinfo, 0, "name");
  if (!PG_ARGISNULL(1) && PG_GETARG_BOOL(1) && !find_graph(name)) {
    notice(ERRCODE_SUCCESSFUL_COMPLETION, "graph " + in_quotes(name) + " does not exist, skipping");
  } else {
    drop_graph(require_graph(name));
  }
  PG_RETURN_VOID();
}

TENDRIL_FUNCTION(tendril_grant) {
  change_level(fcinfo, true);
  PG_RETURN_VOID();
}

TENDRIL_FUNCTION(tendril_revoke) {
  change_level(fcinfo, false);
  PG_RETURN_VOID();
}

// Of either table of a graph. Null for any other, and for a caller who may not read the graph.
TENDRIL_FUNCTION(tendril_estimate_rows) {
  const Oid table = PG_GETARG_OID(0);
  const auto graph = graph_in_schema(pg::call([&] { return get_rel_namespace(table); }));
  if (!graph || (table != graph->nodes && table != graph->relationships) || !may_read(*graph)) {
    PG_RETURN_NULL();
  }
  Tables tables(*graph, false, GetActiveSnapshot());
  const double rows = table == graph->nodes ? tables.reader().estimate_nodes(std::nullopt)
                                            : tables.reader().estimate_relationships();
  tables.close();
  PG_RETURN_INT64(std::llround(rows));
}

}  // namespace tendril::access
