// Quotes names and text, and runs utility statements.
#include "access/sql.h"

#include "pg/guard.h"
#include "pg/text.h"

extern "C" {
#include <access/xact.h>
#include <tcop/utility.h>
#include <utils/guc.h>
#include <utils/lsyscache.h>
#include <utils/snapmgr.h>
}

namespace tendril::access {
namespace {

std::string enclose(std::string_view text, char quote, bool escape_backslash) {
  pg::require_no_zero_byte(text);
  std::string out(1, quote);
  for (const char letter : text) {
    out.append(letter == quote || (escape_backslash && letter == '\\') ? 2 : 1, letter);
  }
  return out + quote;
}

void run_utility(const RawStmt* parsed, const char* text) {
  PlannedStmt* statement = makeNode(PlannedStmt);
  statement->commandType = CMD_UTILITY;
  statement->utilityStmt = parsed->stmt;
  statement->stmt_location = parsed->stmt_location;
  statement->stmt_len = parsed->stmt_len;
  CommandCounterIncrement();
  PushActiveSnapshot(GetTransactionSnapshot());
  ProcessUtility(statement, text, false, PROCESS_UTILITY_QUERY, nullptr, nullptr, None_Receiver,
                 nullptr);
  PopActiveSnapshot();
  CommandCounterIncrement();
}

}  // namespace

std::string sql_identifier(std::string_view name) { return enclose(name, '"', false); }

// This form means the same under either setting of standard_conforming_strings.
std::string sql_literal(std::string_view text) { return "E" + enclose(text, '\'', true); }

std::string sql_array(std::span<const std::string> items) {
  std::string array;
  for (const std::string& item : items) {
    array += array.empty() ? "\"" : ",\"";
    for (const char letter : item) {
      if (letter == '"' || letter == '\\') array += '\\';
      array += letter;
    }
    array += '"';
  }
  return sql_literal("{" + array + "}") + "::text[]";
}

std::string sql_relation(Oid relation) {
  const char* name = nullptr;
  const char* schema = nullptr;
  pg::call([&] {
    name = get_rel_name(relation);
    schema = get_namespace_name(get_rel_namespace(relation));
    if (name == nullptr || schema == nullptr) {
      ereport(ERROR, errcode(ERRCODE_UNDEFINED_OBJECT),
              errmsg("relation with OID %u does not exist", relation));
    }
  });
  return sql_identifier(schema) + "." + sql_identifier(name);
}

void run_sql(const std::string& statements, Oid role) {
  // After an error, the abort restores the user and the settings.
  pg::call([&] {
    Oid user = InvalidOid;
    int security = 0;
    GetUserIdAndSecContext(&user, &security);
    if (role != user) {
      SetUserIdAndSecContext(
          role, security | SECURITY_LOCAL_USERID_CHANGE | SECURITY_RESTRICTED_OPERATION);
    }
    const int level = NewGUCNestLevel();
    set_config_option("search_path", "pg_catalog, pg_temp", PGC_USERSET, PGC_S_SESSION,
                      GUC_ACTION_SAVE, true, 0, false);

    const List* parsed = pg_parse_query(statements.c_str());
    for (int i = 0; i < list_length(parsed); ++i) {
      run_utility(list_nth_node(RawStmt, parsed, i), statements.c_str());
    }

    AtEOXact_GUC(true, level);
    SetUserIdAndSecContext(user, security);
  });
}

}  // namespace tendril::access
