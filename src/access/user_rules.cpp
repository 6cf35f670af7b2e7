// Runs users' triggers, constraints and indexes as an SQL statement would.
#include "access/user_rules.h"

#include <algorithm>

#include "access/row.h"
#include "pg/versions.h"

extern "C" {
#include <access/genam.h>
#include <access/sysattr.h>
#include <access/xact.h>
#include <catalog/index.h>
#include <commands/trigger.h>
#include <executor/executor.h>
#include <utils/rel.h>
#include <utils/snapmgr.h>
}

namespace tendril::access {
namespace {

constexpr std::array kinds{EntityKind::Node, EntityKind::Relationship};
constexpr std::array commands{CMD_UPDATE, CMD_INSERT, CMD_DELETE};

size_t position(CmdType command) { return std::ranges::find(commands, command) - commands.begin(); }

// The functions from here to the class jump on error.
RangeTblEntry* range_entry(Relation table) {
  RangeTblEntry* entry = makeNode(RangeTblEntry);
  entry->rtekind = RTE_RELATION;
  entry->relid = RelationGetRelid(table);
  entry->relkind = RELKIND_RELATION;
  entry->rellockmode = RowExclusiveLock;
  return entry;
}

Bitmapset* updated_columns(EntityKind kind) {
  Bitmapset* columns = nullptr;
  const auto updates = [&](AttrNumber column) {
    columns = bms_add_member(columns, column - FirstLowInvalidHeapAttributeNumber);
  };
  if (kind == EntityKind::Node) updates(names_column);
  updates(properties_column(kind));
  updates(large_properties_column(kind));
  return columns;
}

void open_indexes(ResultRelInfo* info, const std::vector<Oid>& indexes) {
  info->ri_IndexRelationDescs = palloc_array(Relation, indexes.size());
  info->ri_IndexRelationInfo = palloc_array(IndexInfo*, indexes.size());
  for (const Oid oid : indexes) {
    Relation index = index_open(oid, RowExclusiveLock);
    info->ri_IndexRelationDescs[info->ri_NumIndices] = index;
    info->ri_IndexRelationInfo[info->ri_NumIndices++] = BuildIndexInfo(index);
  }
}

// The executor takes a constraint without an expression as met.
void prepare_checks(ResultRelInfo* info, EState* state, const std::vector<DeclaredCheck>& ours) {
  const TupleConstr* constraints = RelationGetDescr(info->ri_RelationDesc)->constr;
  if (constraints == nullptr) return;
  pg::check_expressions(info) = palloc0_array(ExprState*, constraints->num_check);
  for (int i = 0; i < constraints->num_check; ++i) {
    const ConstrCheck& check = constraints->check[i];
    if (!pg::is_enforced(check)) continue;
    if (std::ranges::count(ours, std::string_view(check.ccname), &DeclaredCheck::sql_name) > 0)
      continue;
    pg::check_expressions(info)[i] =
        ExecPrepareExpr(static_cast<Expr*>(stringToNode(check.ccbin)), state);
  }
}

// `triggers` is this statement's own copy.
void disable(TriggerDesc* triggers, const std::vector<Oid>& which) {
  for (int i = 0; triggers != nullptr && i < triggers->numtriggers; ++i) {
    Trigger& trigger = triggers->triggers[i];
    if (std::ranges::count(which, trigger.tgoid) > 0) trigger.tgenabled = TRIGGER_DISABLED;
  }
}

// Triggers see the statement's earlier writes, and the next write sees theirs.
template <class F>
auto with_current_snapshot(EState* state, F function) {
  return pg::call([&] {
    CommandCounterIncrement();
    PushActiveSnapshot(GetTransactionSnapshot());
    UpdateActiveSnapshotCommandId();
    state->es_snapshot = GetActiveSnapshot();
    state->es_output_cid = GetCurrentCommandId(true);
    const bool result = function();
    state->es_snapshot = nullptr;
    PopActiveSnapshot();
    return result;
  });
}

}  // namespace

void UserRules::start_executor() {
  const Scratch::Use use(memory_);
  pg::call([&] {
    state_ = CreateExecutorState();
    List* range = NIL;
    List* updated = NIL;
    for (const EntityKind kind : kinds) {
      range = lappend(range, range_entry(tables_.table(kind)));
      updated = lappend(updated, updated_columns(kind));
    }
    pg::init_range_table(state_, range, updated);
    pg::init_recheck(&recheck_, state_);
    AfterTriggerBeginQuery();
  });
}

void UserRules::open_target(EntityKind kind) {
  const TableCatalog& catalog = tables_.catalog().of(kind);
  const Scratch::Use use(memory_);
  target(kind).info = pg::call([&] {
    ResultRelInfo* info = makeNode(ResultRelInfo);
    InitResultRelInfo(info, tables_.table(kind), static_cast<Index>(kind) + 1, nullptr, 0);
    state_->es_opened_result_relations = lappend(state_->es_opened_result_relations, info);
    open_indexes(info, catalog.other_indexes);
    prepare_checks(info, state_, catalog.checks);
    disable(info->ri_TrigDesc, catalog.guards);
    return info;
  });
}

void UserRules::begin(EntityKind kind, CmdType command) {
  if (state_ == nullptr) start_executor();
  Target& table = target(kind);
  if (table.info == nullptr) open_target(kind);
  table.begun[position(command)] = true;
  const Scratch::Use use(memory_);
  with_current_snapshot(state_, [&] {
    table.transitions[position(command)] = MakeTransitionCaptureState(
        table.info->ri_TrigDesc, RelationGetRelid(tables_.table(kind)), command);
    if (command == CMD_INSERT) ExecBSInsertTriggers(state_, table.info);
    if (command == CMD_UPDATE) ExecBSUpdateTriggers(state_, table.info);
    if (command == CMD_DELETE) ExecBSDeleteTriggers(state_, table.info);
    return true;
  });
}

bool UserRules::has_before_triggers(EntityKind kind, CmdType command) const {
  const TriggerDesc* triggers = targets_[static_cast<size_t>(kind)].info->ri_TrigDesc;
  if (triggers == nullptr) return false;
  if (command == CMD_INSERT) return triggers->trig_insert_before_row;
  return command == CMD_UPDATE ? triggers->trig_update_before_row
                               : triggers->trig_delete_before_row;
}

bool UserRules::before(EntityKind kind, CmdType command, ItemPointer old_row,
                       TupleTableSlot* slot) {
  ResultRelInfo* info = target(kind).info;
  const Scratch::Use use(memory_);
  return with_current_snapshot(state_, [&] {
    bool proceed = false;
    if (command == CMD_INSERT) {
      proceed = ExecBRInsertTriggers(state_, info, slot);
    } else if (command == CMD_UPDATE) {
      proceed = pg::before_update(state_, &recheck_, info, old_row, slot);
    } else {
      proceed = pg::before_delete(state_, &recheck_, info, old_row);
    }
    // A trigger's result lives in per-tuple memory, which is reset while the slot is still in use.
    if (proceed && slot != nullptr) ExecMaterializeSlot(slot);
    ResetPerTupleExprContext(state_);
    return proceed;
  });
}

void UserRules::check(EntityKind kind, TupleTableSlot* slot) {
  ResultRelInfo* info = target(kind).info;
  if (RelationGetDescr(info->ri_RelationDesc)->constr == nullptr) return;
  pg::call([&] { ExecConstraints(info, slot, state_); });
}

void UserRules::after(EntityKind kind, CmdType command, ItemPointer old_row, TupleTableSlot* slot,
                      pg::IndexUpdates indexes) {
  ResultRelInfo* info = target(kind).info;
  TransitionCaptureState* transition = target(kind).transitions[position(command)];
  const Scratch::Use use(memory_);
  pg::call([&] {
    List* deferred = NIL;
    if (indexes != pg::no_indexes && info->ri_NumIndices > 0) {
      MemoryContextSwitchTo(GetPerTupleMemoryContext(state_));
      deferred = pg::insert_index_entries(state_, info, slot, command == CMD_UPDATE, indexes);
      MemoryContextSwitchTo(state_->es_query_cxt);
    }
    if (command == CMD_INSERT) {
      ExecARInsertTriggers(state_, info, slot, deferred, transition);
    } else if (command == CMD_UPDATE) {
      ExecARUpdateTriggers(state_, info, nullptr, nullptr, old_row, nullptr, slot, deferred,
                           transition, false);
    } else {
      ExecARDeleteTriggers(state_, info, old_row, nullptr, transition, false);
    }
    ResetPerTupleExprContext(state_);
  });
}

void UserRules::finish() {
  if (state_ == nullptr) return;
  const Scratch::Use use(memory_);
  with_current_snapshot(state_, [&] {
    for (const auto& [info, begun, transitions] : targets_) {
      if (begun[0]) ExecASUpdateTriggers(state_, info, transitions[0]);
      if (begun[1]) ExecASInsertTriggers(state_, info, transitions[1]);
      if (begun[2]) ExecASDeleteTriggers(state_, info, transitions[2]);
    }
    AfterTriggerEndQuery(state_);
    return true;
  });
  pg::call([&] {
    EvalPlanQualEnd(&recheck_);
    ExecResetTupleTable(state_->es_tupleTable, false);
    ExecCloseResultRelations(state_);
    FreeExecutorState(std::exchange(state_, nullptr));
  });
}

}  // namespace tendril::access
