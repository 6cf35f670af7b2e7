// What users have put on a graph's tables with SQL: triggers, foreign keys, CHECK constraints and
// indexes. They are applied through the executor, which a graph without any never sets up.
#pragma once

#include <array>

#include "access/scratch.h"
#include "access/tables.h"
#include "pg/versions.h"

extern "C" {
#include <nodes/execnodes.h>
}

namespace tendril::access {

class UserRules {
 public:
  explicit UserRules(Tables& tables) : tables_(tables) {}

  static bool exist(const TableCatalog& table) {
    return table.has_other_triggers || table.has_other_checks || !table.other_indexes.empty();
  }

  // Before the statement's first change of this kind. The rest may be called only after it.
  void begin(EntityKind kind, CmdType command);
  bool has_before_triggers(EntityKind kind, CmdType command) const;
  // False if a trigger cancels the change. `old_row` is locked; `slot` may be altered.
  bool before(EntityKind kind, CmdType command, ItemPointer old_row, TupleTableSlot* slot);
  void check(EntityKind kind, TupleTableSlot* slot);
  // Inserts entries into those indexes, and queues AFTER triggers.
  void after(EntityKind kind, CmdType command, ItemPointer old_row, TupleTableSlot* slot,
             pg::IndexUpdates indexes);
  // Fires the queued triggers and releases everything.
  void finish();

 private:
  struct Target {
    ResultRelInfo* info = nullptr;
    std::array<bool, 3> begun{};  // by command
    std::array<TransitionCaptureState*, 3> transitions{};
  };

  Target& target(EntityKind kind) { return targets_[static_cast<size_t>(kind)]; }
  void start_executor();
  void open_target(EntityKind kind);

  Tables& tables_;
  Scratch memory_;
  EState* state_ = nullptr;
  EPQState recheck_{};  // never used, as rows are locked beforehand
  std::array<Target, 2> targets_;
};

}  // namespace tendril::access
