// The one path by which rows of a graph's table are written and locked. It lasts for a statement.
#pragma once

#include <functional>

#include "access/index_writer.h"
#include "access/user_rules.h"

extern "C" {
#include <access/tableam.h>
}

namespace tendril::access {

[[noreturn]] void fail_serialization(const char* concurrent_action);

class TableWriter {
 public:
  // Fills an empty slot with the row that has this position in the batch, and this id.
  using Former = std::function<void(TupleTableSlot* slot, size_t position, int64_t id)>;

  TableWriter(Tables& tables, EntityKind kind, UserRules& rules);

  void insert(size_t count, const Former& form);
  // False if a unique constraint holds the row's key; later reads see the holder.
  bool insert_unless_taken(const Former& form);
  void update(int64_t id, const Change& change);
  // False if it is gone already, or a trigger keeps it.
  bool remove(int64_t id);
  // False if it is gone.
  bool lock(int64_t id, LockTupleMode mode);

  // Checks existence and type constraints, and releases everything.
  void finish();

 private:
  void begin(CmdType command, AclMode right);
  bool has_before_triggers(CmdType command) const;
  TupleTableSlot* new_slot(size_t position);
  int64_t next_id();
  void form_row(TupleTableSlot* slot, size_t position, int64_t id, const Former& form);
  const ConstraintDefinition* first_unsatisfied(const Row& row);
  void check(TupleTableSlot* slot);
  const IndexList& indexes_of(const Row& row);
  void index_properties(TupleTableSlot* slot, const Row* old, bool unique_are_done);

  bool try_speculative(TupleTableSlot* slot, const IndexList& unique);
  bool see_holder(ItemPointerData place);

  bool fetch(int64_t id);
  bool is_ours() const;
  CommandId command_for_change();
  bool run_before_triggers(CmdType command, TupleTableSlot* slot);
  bool keeps_indexed_properties(TupleTableSlot* slot);
  bool succeeded(TM_Result result, int64_t id, LockTupleMode mode);
  [[noreturn]] void fail_conflict(TM_Result result) const;

  Tables& tables_;
  EntityKind kind_;
  Relation table_;
  const TableCatalog& catalog_;
  UserRules* rules_;  // null if the table has none
  IndexWriter indexes_;
  AclMode begun_ = 0;
  // Rows that broke a constraint when they were written. A later clause may yet mend them.
  Array<int64_t> incomplete_;

  Scratch memory_;
  Scratch row_memory_;                  // reset before each row or batch
  std::vector<TupleTableSlot*> slots_;  // for new rows
  TupleTableSlot* found_ = nullptr;     // the row that was last fetched or locked
  std::vector<std::string_view> names_;
  IndexList row_indexes_;
};

}  // namespace tendril::access
