// All that differs among PostgreSQL 15, 16, 17 and 18. No other file tests PG_VERSION_NUM.
//
// Like the server's functions that they stand for, these may jump on error.
#pragma once

#include "pg/postgres.h"

extern "C" {
#include <access/genam.h>
#include <access/tableam.h>
#include <nodes/execnodes.h>
#include <utils/acl.h>
#include <utils/rel.h>
#include <utils/tuplesort.h>
#if PG_VERSION_NUM >= 180000
#include <commands/explain_format.h>
#include <commands/explain_state.h>
#endif

struct GinBtreeData;
struct GinBtreeStack;
struct Path;
}

#if PG_VERSION_NUM < 150000 || PG_VERSION_NUM >= 190000
#error "Tendril needs PostgreSQL 15, 16, 17 or 18"
#endif

namespace tendril::pg {

// Files, and what an update tells its caller

#if PG_VERSION_NUM >= 160000
using FileId = RelFileLocator;
inline FileId file_of(Relation relation) { return relation->rd_locator; }
inline Oid file_number(Relation relation) { return relation->rd_locator.relNumber; }
inline bool same_file(const FileId& a, const FileId& b) { return RelFileLocatorEquals(a, b); }

using IndexUpdates = TU_UpdateIndexes;
inline constexpr IndexUpdates all_indexes = TU_All;
inline constexpr IndexUpdates no_indexes = TU_None;
inline Bitmapset* hot_blocking_columns(Relation table) { return table->rd_hotblockingattr; }
#else
using FileId = RelFileNode;
inline FileId file_of(Relation relation) { return relation->rd_node; }
inline Oid file_number(Relation relation) { return relation->rd_node.relNode; }
inline bool same_file(const FileId& a, const FileId& b) { return RelFileNodeEquals(a, b); }

// An update is HOT unless it needs entries in all indexes. From version 16 on, a HOT update may
// still need them in those that summarize, such as BRIN.
using IndexUpdates = bool;
inline constexpr IndexUpdates all_indexes = true;
inline constexpr IndexUpdates no_indexes = false;
inline Bitmapset* hot_blocking_columns(Relation table) { return table->rd_indexattr; }
#endif

// Versions 16 and 17 take no pointer to const.
inline OffsetNumber last_offset(const char* page) {
  return PageGetMaxOffsetNumber(const_cast<Page>(page));
}

// The catalog, for the current user

bool owns_relation(Oid relation);
AclResult schema_right(Oid schema, AclMode right);
AclResult function_right(Oid function, AclMode right);
Oid identity_sequence(Oid table, AttrNumber column, bool missing_ok);

// Transactions and vacuum

LocalTransactionId local_transaction();
// The caller holds XactTruncationLock.
TransactionId oldest_in_commit_log();
// Raises `newest` to the transaction that standbys must be past before the dead tuple goes.
void advance_conflict_horizon(HeapTupleHeader tuple, TransactionId* newest);
// Writes a record whose replay cancels older snapshots on the relation, and does nothing else.
void log_conflict(Relation relation, FullTransactionId horizon);
void vacuum_pause();
// For old_snapshot_threshold, which version 17 removed.
bool limits_snapshot_age();
void check_snapshot_age(Snapshot snapshot, Relation relation, Page page);

// Indexes

IndexScanDesc begin_index_scan(Relation table, Relation index, Snapshot snapshot, int key_count,
                               int order_count);
// Without the index's expressions and predicate, for a caller that computes entries itself.
IndexInfo* bare_index_info(Relation index);
// Of a B-tree: pinned and share-locked, or InvalidBuffer if the index is empty.
Buffer rightmost_leaf(Relation index);
GinBtreeStack* find_gin_leaf(GinBtreeData* tree);
GinBtreeStack* begin_posting_tree(GinBtreeData* tree, Relation index, BlockNumber root);
bool next_sorted_datum(Tuplesortstate* sorted, Datum* datum, bool* is_null);

// The planner and the executor

// Makes a path lose even to a plan of disabled nodes, and returns the cost to give it.
Cost rule_out(::Path* path);
void expand_range_entry(RangeTblEntry* entry, int index, List** names, List** variables);
// `updated` has a Bitmapset of columns for each entry of `range`.
void init_range_table(EState* state, List* range, List* updated);
void init_recheck(EPQState* recheck, EState* state);
ExprState**& check_expressions(ResultRelInfo* info);
bool is_enforced(const ConstrCheck& check);
bool before_update(EState* state, EPQState* recheck, ResultRelInfo* info, ItemPointer old_row,
                   TupleTableSlot* slot);
bool before_delete(EState* state, EPQState* recheck, ResultRelInfo* info, ItemPointer old_row);
// Returns the indexes whose uniqueness is to be checked later.
List* insert_index_entries(EState* state, ResultRelInfo* info, TupleTableSlot* slot, bool is_update,
                           IndexUpdates which);

}  // namespace tendril::pg
