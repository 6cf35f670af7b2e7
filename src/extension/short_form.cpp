// The function still yields one jsonb object a row; the select list is rewritten to take it apart.
// The hook is plain C but for returned_columns(), so errors may jump through it.
#include <cctype>
#include <cstring>

#include "extension/cypher_scan.h"
#include "extension/query_run.h"
#include "extension/short_form.h"
#include "pg/guard.h"
#include "pg/text.h"

extern "C" {
#include <access/htup_details.h>
#include <catalog/pg_collation.h>
#include <catalog/pg_type.h>
#include <mb/pg_wchar.h>
#include <nodes/makefuncs.h>
#include <parser/analyze.h>
#include <parser/parse_oper.h>
#include <parser/parsetree.h>
#include <utils/builtins.h>
}

namespace tendril::extension {
namespace {

post_parse_analyze_hook_type previous_analyze_hook = nullptr;

// The analyzed tree no longer tells `*` or `alias.*` from a column's name, but the source does.
bool came_from_star(const Var* column, const char* source) {
  if (source == nullptr || column->location < 0 ||
      strnlen(source, static_cast<size_t>(column->location)) <
          static_cast<size_t>(column->location)) {
    return false;
  }
  const char* at = source + column->location;
  if (*at == '*') return true;
  for (bool quoted = false; *at != '\0'; ++at) {
    const auto byte = static_cast<unsigned char>(*at);
    if (byte == '"') quoted = !quoted;
    if (!quoted && std::isalnum(byte) == 0 && !IS_HIGHBIT_SET(byte) &&
        std::strchr("_$\"", byte) == nullptr) {
      break;
    }
  }
  return at[0] == '.' && at[1] == '*';
}

// The call whose only column this is, if it is the short form with a literal query.
const FuncExpr* short_form_behind(const Query* query, const TargetEntry* target) {
  const auto* const column = reinterpret_cast<const Var*>(target->expr);
  if (target->resjunk || !IsA(column, Var) || column->vartype != JSONBOID ||
      column->varlevelsup != 0 || column->varattno != 1) {
    return nullptr;
  }
  const RangeTblEntry* const entry = rt_fetch(column->varno, query->rtable);
  if (entry->rtekind != RTE_FUNCTION || list_length(entry->functions) != 1 ||
      (entry->alias != nullptr && entry->alias->colnames != NIL)) {
    return nullptr;
  }
  const Node* const function = linitial_node(RangeTblFunction, entry->functions)->funcexpr;
  const auto* const call = reinterpret_cast<const FuncExpr*>(function);
  return is_cypher_call(function) && list_length(call->args) == 1 ? call : nullptr;
}

// A list of C strings, which is empty unless the query is a literal with RETURN.
List* returned_columns(const FuncExpr* call) {
  return pg::entry([&] {
    List* names = NIL;
    const auto request = read_constant_target(call->args);
    if (!request) return names;
    const QueryRun run(*request);
    for (const std::string& column : run.statement().columns()) {
      char* const name = pg::to_cstring(column);
      pg::call([&] { names = lappend(names, name); });
    }
    return names;
  });
}

// NULLIF(row -> 'name', 'null')
Expr* member(ParseState* parse, Expr* row, const char* name) {
  const auto catalog_operator = [&](const char* symbol, void* left, Const* right) {
    List* const qualified =
        lappend(lappend(NIL, makeString(pstrdup("pg_catalog"))), makeString(pstrdup(symbol)));
    return reinterpret_cast<OpExpr*>(make_op(parse, qualified, static_cast<Node*>(left),
                                             reinterpret_cast<Node*>(right), nullptr, -1));
  };
  OpExpr* const field = catalog_operator(
      "->", copyObjectImpl(row),
      makeConst(TEXTOID, -1, DEFAULT_COLLATION_OID, -1, CStringGetTextDatum(name), false, false));
  OpExpr* const null_if = catalog_operator(
      "=", field,
      makeConst(JSONBOID, -1, InvalidOid, -1,
                DirectFunctionCall1(jsonb_in, CStringGetDatum("null")), false, false));
  NodeSetTag(null_if, T_NullIfExpr);
  null_if->opresulttype = JSONBOID;
  return reinterpret_cast<Expr*>(null_if);
}

List* members(ParseState* parse, Expr* row, const List* names) {
  List* targets = NIL;
  for (int i = 0; i < list_length(names); ++i) {
    auto* const name = static_cast<char*>(list_nth(names, i));
    const int length = pg_mbcliplen(name, static_cast<int>(strlen(name)), NAMEDATALEN - 1);
    targets = lappend(targets, makeTargetEntry(member(parse, row, name), 0,
                                               pnstrdup(name, static_cast<Size>(length)), false));
  }
  return targets;
}

void widen(ParseState* parse, Query* query) {
  if (query->commandType != CMD_SELECT || query->groupClause != NIL) return;
  List* shown = NIL;
  List* hidden = NIL;
  bool widened = false;
  for (int i = 0; i < list_length(query->targetList); ++i) {
    TargetEntry* const target = list_nth_node(TargetEntry, query->targetList, i);
    const FuncExpr* const call = short_form_behind(query, target);
    const bool is_star = call != nullptr &&
                         came_from_star(reinterpret_cast<Var*>(target->expr), parse->p_sourcetext);
    const List* const names = is_star ? returned_columns(call) : NIL;
    if (names == NIL) {
      List*& list = target->resjunk ? hidden : shown;
      list = lappend(list, target);
      continue;
    }
    widened = true;
    List* const targets = members(parse, target->expr, names);
    if (query->distinctClause == NIL && query->windowClause == NIL) {
      // ORDER BY 1 goes on meaning the first column.
      linitial_node(TargetEntry, targets)->ressortgroupref = target->ressortgroupref;
    } else if (target->ressortgroupref != 0) {
      target->resjunk = true;
      hidden = lappend(hidden, target);
      query->hasDistinctOn = query->distinctClause != NIL;
    }
    shown = list_concat(shown, targets);
  }
  if (!widened) return;

  query->targetList = list_concat(shown, hidden);
  if (list_length(query->targetList) > MaxTupleAttributeNumber) {
    ereport(ERROR, errcode(ERRCODE_TOO_MANY_COLUMNS),
            errmsg("target lists can have at most %d entries", MaxTupleAttributeNumber),
            errhint("Use cypher_json() for a query with more columns."));
  }
  for (int i = 0; i < list_length(query->targetList); ++i) {
    list_nth_node(TargetEntry, query->targetList, i)->resno = static_cast<AttrNumber>(i + 1);
  }
}

bool has_function(const Query* query) {
  for (int i = 0; i < list_length(query->rtable); ++i) {
    if (list_nth_node(RangeTblEntry, query->rtable, i)->rtekind == RTE_FUNCTION) return true;
  }
  return false;
}

// Also finds the SELECT within EXPLAIN, DECLARE CURSOR and CREATE TABLE AS.
void visit(ParseState* parse, Node* node) {
  if (node == nullptr || !IsA(node, Query)) return;
  auto* const query = reinterpret_cast<Query*>(node);
  Node* const utility = query->utilityStmt;
  if (utility == nullptr) {
    if (has_function(query)) widen(parse, query);
  } else if (IsA(utility, ExplainStmt)) {
    visit(parse, reinterpret_cast<ExplainStmt*>(utility)->query);
  } else if (IsA(utility, DeclareCursorStmt)) {
    visit(parse, reinterpret_cast<DeclareCursorStmt*>(utility)->query);
  } else if (IsA(utility, CreateTableAsStmt)) {
    visit(parse, reinterpret_cast<CreateTableAsStmt*>(utility)->query);
    void* const view = reinterpret_cast<CreateTableAsStmt*>(utility)->into->viewQuery;
    visit(parse, static_cast<Node*>(view));
  }
}

void after_analysis(ParseState* parse, Query* query, JumbleState* jumble) {
  if (previous_analyze_hook != nullptr) previous_analyze_hook(parse, query, jumble);
  visit(parse, reinterpret_cast<Node*>(query));
}

}  // namespace

void install_short_form() {
  previous_analyze_hook = post_parse_analyze_hook;
  post_parse_analyze_hook = after_analysis;
}

}  // namespace tendril::extension

// Reading a literal of the type tendril.query loads this library, in time for the hook above.
TENDRIL_FUNCTION(tendril_query_in) { return tendril::pg::to_text_datum(PG_GETARG_CSTRING(0)); }
