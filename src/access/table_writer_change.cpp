// Locks, updates and deletes rows, and settles conflicts with other transactions.
//
// Under READ COMMITTED, a row that has changed since the snapshot is locked at its newest version,
// and then the snapshot is replaced by one that sees it. At higher levels that is a serialization
// failure.
#include "value/faults.h"
#include "value/interrupts.h"

#include "access/hot_update.h"
#include "access/table_writer.h"

extern "C" {
#include <access/htup_details.h>
#include <access/xact.h>
#include <executor/tuptable.h>
#include <utils/datum.h>
#include <utils/snapmgr.h>
}

namespace tendril::access {
namespace {

HeapTupleHeader header_of(TupleTableSlot* slot) {
  return reinterpret_cast<HeapTupleTableSlot*>(slot)->tuple->t_data;
}

}  // namespace

void fail_serialization(const char* concurrent_action) {
  throw Error({"TransientError", "SerializationFailure", "40001"},
              std::string("could not serialize access due to concurrent ") + concurrent_action);
}

void TableWriter::fail_conflict(TM_Result result) const {
  if (result == TM_Updated) fail_serialization("update");
  if (result == TM_Deleted) fail_serialization("delete");
  if (result == TM_SelfModified) {
    throw Error({"ConstraintValidationFailed", "ChangedByTrigger", "27000"},
                "a trigger has changed the " + entity_word(kind_) + " that was about to be changed")
        .with_hint("Use an AFTER trigger instead of a BEFORE trigger.");
  }
  throw Error(faults::internal,
              "unexpected result " + std::to_string(result) + " of changing a row");
}

bool TableWriter::fetch(int64_t id) {
  auto place = tables_.reader().locate(kind_, id);
  if (!place) return false;
  MemoryContext memory = memory_.context();
  return pg::call([&] {
    if (found_ == nullptr) {
      MemoryContext outer = MemoryContextSwitchTo(memory);
      found_ = table_slot_create(table_, nullptr);
      MemoryContextSwitchTo(outer);
    }
    return table_tuple_fetch_row_version(table_, &*place, SnapshotAny, found_);
  });
}

bool TableWriter::is_ours() const {
  return TransactionIdIsCurrentTransactionId(HeapTupleHeaderGetXmin(header_of(found_)));
}

// A command cannot change a row version that it has made itself.
CommandId TableWriter::command_for_change() {
  return pg::call([&] {
    if (is_ours() && HeapTupleHeaderGetCmin(header_of(found_)) >= GetCurrentCommandId(false)) {
      CommandCounterIncrement();
    }
    return GetCurrentCommandId(true);
  });
}

bool TableWriter::lock(int64_t id, LockTupleMode mode) {
  if (!fetch(id)) return false;
  // Others cannot see a row that this transaction made, nor get past the one that it replaced.
  if (is_ours() && mode != LockTupleExclusive) return true;

  const CommandId command = command_for_change();
  ItemPointerData place = found_->tts_tid;
  TM_FailureData failure{};
  const TM_Result result = pg::call([&] {
    uint8 flags = TUPLE_LOCK_FLAG_LOCK_UPDATE_IN_PROGRESS;
    if (!IsolationUsesXactSnapshot()) flags |= TUPLE_LOCK_FLAG_FIND_LAST_VERSION;
    return table_tuple_lock(table_, &place, tables_.snapshot(), found_, command, mode,
                            LockWaitBlock, flags, &failure);
  });
  const bool gone = result == TM_Deleted && !IsolationUsesXactSnapshot();
  if (result != TM_Ok && !gone) fail_conflict(result);
  if (gone || failure.traversed) tables_.refresh_snapshot();
  return !gone;
}

// If not, the change is to be tried again: on a row that is now locked, or gone.
bool TableWriter::succeeded(TM_Result result, int64_t id, LockTupleMode mode) {
  if (result == TM_Ok) return true;
  if (IsolationUsesXactSnapshot() || (result != TM_Updated && result != TM_Deleted)) {
    fail_conflict(result);
  }
  lock(id, mode);
  return false;
}

// False if the row has been changed or deleted again since it was found.
bool TableWriter::see_holder(ItemPointerData place) {
  tables_.refresh_snapshot();
  const bool visible = pg::call([&] {
    TupleTableSlot* slot = table_slot_create(table_, nullptr);
    const bool found = table_tuple_fetch_row_version(table_, &place, tables_.snapshot(), slot);
    ExecDropSingleTupleTableSlot(slot);
    return found;
  });
  if (!visible && IsolationUsesXactSnapshot()) fail_serialization("update");
  return visible;
}

bool TableWriter::run_before_triggers(CmdType command, TupleTableSlot* slot) {
  ItemPointer old_row = command == CMD_INSERT ? nullptr : &found_->tts_tid;
  if (command == CMD_DELETE) return rules_->before(kind_, command, old_row, nullptr);

  // The query already knows the id, the type and the ends, and has locked the last.
  const auto identity = [&] {
    const Row row(kind_, slot);
    if (kind_ == EntityKind::Node) return std::tuple(row.id(), NodeId{}, NodeId{}, std::string());
    row.read_names(names_);
    return std::tuple(row.id(), row.source(), row.target(),
                      std::string(names_.empty() ? "" : names_[0]));
  };
  const auto before = identity();
  if (!rules_->before(kind_, command, old_row, slot)) return false;
  if (identity() != before) {
    throw Error({"ConstraintValidationFailed", "ChangedByTrigger", "09000"},
                "a trigger can change only the labels and the properties of what Cypher writes");
  }
  Row(kind_, slot).validate();
  return true;
}

// Of the fetched row, in the version that `slot` holds.
bool TableWriter::keeps_indexed_properties(TupleTableSlot* slot) {
  if (catalog_.indexes.empty() || catalog_.primary_key == InvalidOid ||
      !catalog_.other_indexes.empty()) {
    return false;
  }
  const Row old(kind_, found_);
  const Row changed(kind_, slot);
  for (const DeclaredIndex* index : indexes_of(old)) {
    if (!same_properties(old, changed, index->definition.target.keys)) return false;
  }
  return true;
}

void TableWriter::update(int64_t id, const Change& change) {
  begin(CMD_UPDATE, ACL_UPDATE);
  const Scratch::Use use(row_memory_);
  const bool triggers = has_before_triggers(CMD_UPDATE);
  if (triggers && !lock(id, LockTupleNoKeyExclusive)) return;
  while (fetch(id)) {
    check_interrupts();
    ItemPointerData place = found_->tts_tid;
    TupleTableSlot* slot = new_slot(0);
    // Loading the same data again then costs no index entries. Triggers want to hear of it all the
    // same, and at higher levels it is a way to force a conflict.
    if (!store_changed(slot, kind_, found_, change) && !catalog_.has_other_triggers &&
        !IsolationUsesXactSnapshot()) {
      if (!lock(id, LockTupleNoKeyExclusive) || ItemPointerEquals(&place, &found_->tts_tid)) return;
      continue;
    }
    if (triggers && !run_before_triggers(CMD_UPDATE, slot)) return;
    check(slot);

    const CommandId command = command_for_change();
    TM_FailureData failure{};
    LockTupleMode mode = LockTupleNoKeyExclusive;
    pg::IndexUpdates indexes = pg::no_indexes;
    std::optional<UnindexedProperties> unindexed;
    if (keeps_indexed_properties(slot)) unindexed.emplace(table_, kind_);
    const TM_Result result = pg::call([&] {
      return table_tuple_update(table_, &place, slot, command, tables_.snapshot(), InvalidSnapshot,
                                true, &failure, &mode, &indexes);
    });
    unindexed.reset();
    if (!succeeded(result, id, mode)) continue;
    if (indexes == pg::all_indexes) {
      const Row old(kind_, found_);
      indexes_.insert_primary_key(old, &slot->tts_tid, true);
      index_properties(slot, &old, false);
    }
    if (rules_ != nullptr) rules_->after(kind_, CMD_UPDATE, &place, slot, indexes);
    return;
  }
}

bool TableWriter::remove(int64_t id) {
  begin(CMD_DELETE, ACL_DELETE);
  const Scratch::Use use(row_memory_);
  const bool triggers = has_before_triggers(CMD_DELETE);
  if (triggers && !lock(id, LockTupleExclusive)) return false;
  while (fetch(id)) {
    check_interrupts();
    ItemPointerData place = found_->tts_tid;
    if (triggers && !run_before_triggers(CMD_DELETE, nullptr)) return false;
    const CommandId command = command_for_change();
    TM_FailureData failure{};
    const TM_Result result = pg::call([&] {
      return table_tuple_delete(table_, &place, command, tables_.snapshot(), InvalidSnapshot, true,
                                &failure, false);
    });
    if (!succeeded(result, id, LockTupleExclusive)) continue;
    if (rules_ != nullptr) rules_->after(kind_, CMD_DELETE, &place, nullptr, pg::no_indexes);
    return true;
  }
  return false;
}

}  // namespace tendril::access
