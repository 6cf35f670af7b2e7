// Puts the custom scan into SQL plans, with the estimates of the Cypher plan where that is known.
// The hooks here are plain C but for estimate(), so errors may jump through them.
#include <algorithm>

#include "extension/call_arguments.h"
#include "extension/cypher_scan.h"
#include "extension/statement_cache.h"
#include "pg/guard.h"
#include "pg/versions.h"

extern "C" {
#include <access/sysattr.h>
#include <jit/jit.h>
#include <nodes/makefuncs.h>
#include <nodes/supportnodes.h>
#include <optimizer/optimizer.h>
#include <optimizer/pathnode.h>
#include <optimizer/paths.h>
#include <optimizer/planmain.h>
#include <optimizer/prep.h>
#include <optimizer/restrictinfo.h>
#include <parser/parse_relation.h>
#include <parser/parsetree.h>
#include <utils/lsyscache.h>

PGDLLEXPORT Datum tendril_cypher_support(PG_FUNCTION_ARGS);
PG_FUNCTION_INFO_V1(tendril_cypher_support);
}

namespace tendril::extension {
namespace {

set_rel_pathlist_hook_type previous_hook = nullptr;

// Nothing unless the text is a constant and names a graph that exists already.
std::optional<Estimate> estimate(const FuncExpr* call) {
  return pg::entry([&]() -> std::optional<Estimate> {
    const auto request = read_constant_target(call->args);
    if (!request) return std::nullopt;
    const auto graph = access::find_graph(request->graph);
    if (!graph) return std::nullopt;
    return find_statement(request->text, graph)->estimate(*graph);
  });
}

FuncExpr* first_function(const RangeTblEntry* entry) {
  return reinterpret_cast<FuncExpr*>(linitial_node(RangeTblFunction, entry->functions)->funcexpr);
}

bool needs_whole_row(const RelOptInfo* rel, List* clauses) {
  Bitmapset* used = nullptr;
  pull_varattnos(reinterpret_cast<Node*>(rel->reltarget->exprs), rel->relid, &used);
  pull_varattnos(reinterpret_cast<Node*>(clauses), rel->relid, &used);
  return bms_is_member(InvalidAttrNumber - FirstLowInvalidHeapAttributeNumber, used);
}

List* scan_columns(RangeTblEntry* entry, const RelOptInfo* rel, List* clauses) {
  const auto index = static_cast<int>(rel->relid);
  List* names = NIL;
  List* variables = NIL;
  pg::expand_range_entry(entry, index, &names, &variables);
  if (needs_whole_row(rel, clauses)) {
    variables = lappend(variables, makeWholeRowVar(entry, index, 0, false));
  }
  List* columns = NIL;
  for (int i = 0; i < list_length(variables); ++i) {
    char* const name = i < list_length(names) ? strVal(list_nth(names, i)) : nullptr;
    columns = lappend(columns, makeTargetEntry(static_cast<Expr*>(list_nth(variables, i)),
                                               static_cast<AttrNumber>(i + 1), name, false));
  }
  return columns;
}

Plan* make_plan(PlannerInfo* root, RelOptInfo* rel, CustomPath* path, List* target_list,
                List* clauses, List* /*children*/) {
  RangeTblEntry* const entry = planner_rt_fetch(rel->relid, root);
  const FuncExpr* const call = first_function(entry);
  record_plan_function_dependency(root, call->funcid);

  CustomScan* const scan = makeNode(CustomScan);
  scan->scan.plan.targetlist = target_list;
  scan->scan.plan.qual = extract_actual_clauses(clauses, false);
  scan->flags = path->flags;
  scan->custom_exprs = call->args;
  scan->custom_private = lappend_oid(lappend_oid(NIL, call->funcid), call->funcresulttype);
  scan->custom_scan_tlist = scan_columns(entry, rel, scan->scan.plan.qual);
  scan->methods = &cypher_scan_methods;
  return &scan->scan.plan;
}

const CustomPathMethods path_methods = {"Cypher", make_plan, nullptr};

bool can_replace(PlannerInfo* root, RelOptInfo* rel, const RangeTblEntry* entry) {
  if (entry->rtekind != RTE_FUNCTION || entry->funcordinality ||
      list_length(entry->functions) != 1 || IS_DUMMY_REL(rel)) {
    return false;
  }
  const FuncExpr* const call = first_function(entry);
  // Rechecking a locked row needs the copy of this row that only a scan with a relation can find.
  return is_cypher_call(reinterpret_cast<const Node*>(call)) && !call->funcvariadic &&
         get_plan_rowmark(root->rowMarks, rel->relid) == nullptr;
}

void replace_function_scan(RelOptInfo* rel, const FuncExpr* call) {
  CustomPath* const path = makeNode(CustomPath);
  path->path = *static_cast<Path*>(linitial(rel->pathlist));
  path->path.type = T_CustomPath;
  path->path.pathtype = T_CustomScan;
  path->flags = CUSTOMPATH_SUPPORT_PROJECTION;
  path->methods = &path_methods;
  if (const auto known = estimate(call)) {
    // JIT compiles nothing of the graph operators, so their cost must not set it off.
    const bool compiles = jit_enabled && jit_above_cost > 0;
    const Cost cost = known->cost * cpu_tuple_cost;
    path->path.total_cost += compiles ? std::min(cost, jit_above_cost / 2) : cost;
  }
  rel->pathlist = NIL;
  add_path(rel, &path->path);
}

void consider_relation(PlannerInfo* root, RelOptInfo* rel, Index index, RangeTblEntry* entry) {
  if (entry->rtekind == RTE_FUNCTION && rel->lateral_vars != NIL) {
    // Memoize would skip the calls, and so the writes, for outer rows that repeat. It keeps away
    // from a relation whose lateral references are volatile.
    for (int i = 0; i < list_length(entry->functions); ++i) {
      Node* const call = list_nth_node(RangeTblFunction, entry->functions, i)->funcexpr;
      if (is_cypher_call(call)) rel->lateral_vars = lcons(call, rel->lateral_vars);
    }
  }
  if (can_replace(root, rel, entry)) replace_function_scan(rel, first_function(entry));
  if (previous_hook != nullptr) previous_hook(root, rel, index, entry);
}

}  // namespace

bool is_cypher_call(const Node* expression) {
  if (!IsA(expression, FuncExpr)) return false;
  const Oid support = get_func_support(reinterpret_cast<const FuncExpr*>(expression)->funcid);
  if (!OidIsValid(support)) return false;
  FmgrInfo function;
  fmgr_info(support, &function);
  return function.fn_addr == tendril_cypher_support;
}

void install_scan_planning() {
  pg::call([] { RegisterCustomScanMethods(&cypher_scan_methods); });
  previous_hook = set_rel_pathlist_hook;
  set_rel_pathlist_hook = consider_relation;
}

}  // namespace tendril::extension

// The planner's first request also loads this library, in time for the hook above.
Datum tendril_cypher_support(PG_FUNCTION_ARGS) {
  auto* const request = reinterpret_cast<SupportRequestRows*>(PG_GETARG_POINTER(0));
  if (!IsA(request, SupportRequestRows) || request->node == nullptr ||
      !IsA(request->node, FuncExpr)) {
    PG_RETURN_POINTER(nullptr);
  }
  const auto known = tendril::extension::estimate(reinterpret_cast<FuncExpr*>(request->node));
  if (!known) PG_RETURN_POINTER(nullptr);
  request->rows = known->rows;
  PG_RETURN_POINTER(request);
}
