#include "pg/versions.h"

extern "C" {
#include <access/gin_private.h>
#include <access/heapam.h>
#include <access/heapam_xlog.h>
#include <access/nbtree.h>
#include <access/nbtxlog.h>
#include <access/transam.h>
#include <access/xloginsert.h>
#include <catalog/dependency.h>
#include <catalog/pg_namespace.h>
#include <catalog/pg_proc.h>
#include <commands/trigger.h>
#include <commands/vacuum.h>
#include <executor/executor.h>
#include <nodes/makefuncs.h>
#include <optimizer/cost.h>
#include <parser/parse_relation.h>
#include <storage/bufmgr.h>
#include <storage/proc.h>
#include <utils/snapmgr.h>
}

// Arguments that a version added, or removed. Each list begins with its own comma.
#if PG_VERSION_NUM >= 160000
#define SINCE_16(...) , __VA_ARGS__
#else
#define SINCE_16(...)
#endif
#if PG_VERSION_NUM >= 170000
#define BEFORE_17(...)
#else
#define BEFORE_17(...) , __VA_ARGS__
#endif
#if PG_VERSION_NUM >= 180000
#define SINCE_18(...) , __VA_ARGS__
#else
#define SINCE_18(...)
#endif

namespace tendril::pg {

// Changed in version 16

#if PG_VERSION_NUM >= 160000

bool owns_relation(Oid relation) {
  return object_ownercheck(RelationRelationId, relation, GetUserId());
}
AclResult schema_right(Oid schema, AclMode right) {
  return object_aclcheck(NamespaceRelationId, schema, GetUserId(), right);
}
AclResult function_right(Oid function, AclMode right) {
  return object_aclcheck(ProcedureRelationId, function, GetUserId(), right);
}

void advance_conflict_horizon(HeapTupleHeader tuple, TransactionId* newest) {
  HeapTupleHeaderAdvanceConflictHorizon(tuple, newest);
}

void init_range_table(EState* state, List* range, List* updated) {
  List* permissions = NIL;
  for (int i = 0; i < list_length(range); ++i) {
    addRTEPermissionInfo(&permissions, list_nth_node(RangeTblEntry, range, i))->updatedCols =
        static_cast<Bitmapset*>(list_nth(updated, i));
  }
  ExecInitRangeTable(state, range,
                     permissions SINCE_18(bms_add_range(nullptr, 1, list_length(range))));
}

#else

bool owns_relation(Oid relation) { return pg_class_ownercheck(relation, GetUserId()); }
AclResult schema_right(Oid schema, AclMode right) {
  return pg_namespace_aclcheck(schema, GetUserId(), right);
}
AclResult function_right(Oid function, AclMode right) {
  return pg_proc_aclcheck(function, GetUserId(), right);
}

void advance_conflict_horizon(HeapTupleHeader tuple, TransactionId* newest) {
  HeapTupleHeaderAdvanceLatestRemovedXid(tuple, newest);
}

void init_range_table(EState* state, List* range, List* updated) {
  for (int i = 0; i < list_length(range); ++i) {
    list_nth_node(RangeTblEntry, range, i)->updatedCols =
        static_cast<Bitmapset*>(list_nth(updated, i));
  }
  ExecInitRangeTable(state, range);
}

#endif

// Changed in version 17

#if PG_VERSION_NUM >= 170000

Oid identity_sequence(Oid table, AttrNumber column, bool missing_ok) {
  Relation relation = table_open(table, AccessShareLock);
  const Oid sequence = getIdentitySequence(relation, column, missing_ok);
  table_close(relation, AccessShareLock);
  return sequence;
}
LocalTransactionId local_transaction() { return MyProc->vxid.lxid; }
TransactionId oldest_in_commit_log() { return TransamVariables->oldestClogXid; }
bool limits_snapshot_age() { return false; }
void check_snapshot_age(Snapshot /*snapshot*/, Relation /*relation*/, Page /*page*/) {}

#else

Oid identity_sequence(Oid table, AttrNumber column, bool missing_ok) {
  return getIdentitySequence(table, column, missing_ok);
}
LocalTransactionId local_transaction() { return MyProc->lxid; }
TransactionId oldest_in_commit_log() { return ShmemVariableCache->oldestClogXid; }
bool limits_snapshot_age() { return OldSnapshotThresholdActive(); }
void check_snapshot_age(Snapshot snapshot, Relation relation, Page page) {
  TestForOldSnapshot(snapshot, relation, page);
}

#endif

// Changed in version 18

#if PG_VERSION_NUM >= 180000

// The planner now counts disabled nodes, and looks at costs only where the counts are equal.
Cost rule_out(::Path* path) {
  constexpr int more_than_any_plan = 1000;
  path->disabled_nodes = more_than_any_plan;
  return disable_cost;
}
void vacuum_pause() { vacuum_delay_point(false); }
ExprState**& check_expressions(ResultRelInfo* info) { return info->ri_CheckConstraintExprs; }
bool is_enforced(const ConstrCheck& check) { return check.ccenforced; }

#else

Cost rule_out(::Path* /*path*/) { return disable_cost * disable_cost; }
void vacuum_pause() { vacuum_delay_point(); }
ExprState**& check_expressions(ResultRelInfo* info) { return info->ri_ConstraintExprs; }
bool is_enforced(const ConstrCheck& /*check*/) { return true; }

#endif

// Changed only in their arguments

void log_conflict(Relation relation, FullTransactionId horizon) {
  xl_btree_reuse_page record{file_of(relation), 0, horizon SINCE_16(false)};
  XLogBeginInsert();
  XLogRegisterData(reinterpret_cast<char*>(&record), SizeOfBtreeReusePage);
  XLogInsert(RM_BTREE_ID, XLOG_BTREE_REUSE_PAGE);
}

IndexScanDesc begin_index_scan(Relation table, Relation index, Snapshot snapshot, int key_count,
                               int order_count) {
  return index_beginscan(table, index, snapshot SINCE_18(nullptr), key_count, order_count);
}

IndexInfo* bare_index_info(Relation index) {
  const auto* form = index->rd_index;
  return makeIndexInfo(form->indnatts, form->indnkeyatts, index->rd_rel->relam, NIL, NIL,
                       form->indisunique, false, form->indisready,
                       false SINCE_16(false) SINCE_18(false));
}

Buffer rightmost_leaf(Relation index) {
  return _bt_get_endpoint(index, 0, true BEFORE_17(nullptr));
}

GinBtreeStack* find_gin_leaf(GinBtreeData* tree) {
  return ginFindLeafPage(tree, true, false BEFORE_17(nullptr));
}

GinBtreeStack* begin_posting_tree(GinBtreeData* tree, Relation index, BlockNumber root) {
  return ginScanBeginPostingTree(tree, index, root BEFORE_17(nullptr));
}

bool next_sorted_datum(Tuplesortstate* sorted, Datum* datum, bool* is_null) {
  return tuplesort_getdatum(sorted, true SINCE_16(false), datum, is_null, nullptr);
}

void expand_range_entry(RangeTblEntry* entry, int index, List** names, List** variables) {
  expandRTE(entry, index, 0 SINCE_18(VAR_RETURNING_DEFAULT), -1, false, names, variables);
}

void init_recheck(EPQState* recheck, EState* state) {
  EvalPlanQualInit(recheck, state, nullptr, NIL, -1 SINCE_16(NIL));
}

bool before_update(EState* state, EPQState* recheck, ResultRelInfo* info, ItemPointer old_row,
                   TupleTableSlot* slot) {
  return ExecBRUpdateTriggers(state, recheck, info, old_row, nullptr, slot SINCE_16(nullptr),
                              nullptr SINCE_18(false));
}

bool before_delete(EState* state, EPQState* recheck, ResultRelInfo* info, ItemPointer old_row) {
  return ExecBRDeleteTriggers(state, recheck, info, old_row, nullptr,
                              nullptr SINCE_16(nullptr, nullptr) SINCE_18(false));
}

List* insert_index_entries(EState* state, ResultRelInfo* info, TupleTableSlot* slot, bool is_update,
                           [[maybe_unused]] IndexUpdates which) {
  return ExecInsertIndexTuples(info, slot, state, is_update, false, nullptr,
                               NIL SINCE_16(which == TU_Summarizing));
}

}  // namespace tendril::pg

#undef SINCE_16
#undef BEFORE_17
#undef SINCE_18
