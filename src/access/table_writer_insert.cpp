// New rows, and what all writes share: rights, constraints and index entries.
#include <algorithm>

#include "value/faults.h"
#include "value/interrupts.h"

#include "access/constraints.h"
#include "access/id_sequence.h"
#include "access/rights.h"
#include "access/table_writer.h"

extern "C" {
#include <access/xact.h>
#include <commands/sequence.h>
#include <executor/executor.h>
#include <storage/lmgr.h>
}

namespace tendril::access {
namespace {

// A batch of rows is cut short at either limit.
constexpr size_t batch_rows = 1000;
constexpr size_t batch_bytes = size_t{1} << 20;

}  // namespace

TableWriter::TableWriter(Tables& tables, EntityKind kind, UserRules& rules)
    : tables_(tables),
      kind_(kind),
      table_(tables.table(kind)),
      catalog_(tables.catalog().of(kind)),
      rules_(UserRules::exist(catalog_) ? &rules : nullptr),
      indexes_(tables, kind) {}

void TableWriter::finish() {
  for (const int64_t id : incomplete_) {
    check_interrupts();
    row_memory_.reset();
    const Scratch::Use use(row_memory_);
    if (!fetch(id)) continue;
    const Row row(kind_, found_);
    if (const ConstraintDefinition* constraint = first_unsatisfied(row)) enforce(*constraint, row);
  }

  indexes_.close();
  pg::call([&] {
    for (TupleTableSlot* slot : slots_) ExecDropSingleTupleTableSlot(slot);
    if (found_ != nullptr) ExecDropSingleTupleTableSlot(found_);
  });
}

void TableWriter::begin(CmdType command, AclMode right) {
  row_memory_.reset();
  if ((begun_ & right) != 0) return;
  require_table_right(RelationGetRelid(table_), right);
  pg::call([&] { CheckCmdReplicaIdentity(table_, command); });
  if (rules_ != nullptr) rules_->begin(kind_, command);
  begun_ |= right;
}

bool TableWriter::has_before_triggers(CmdType command) const {
  return rules_ != nullptr && rules_->has_before_triggers(kind_, command);
}

TupleTableSlot* TableWriter::new_slot(size_t position) {
  if (position == slots_.size()) {
    const Scratch::Use use(memory_);
    slots_.push_back(pg::call([&] { return table_slot_create(table_, nullptr); }));
  }
  return ExecClearTuple(slots_[position]);
}

int64_t TableWriter::next_id() {
  if (catalog_.sequence == InvalidOid) {
    throw Error({"SchemaError", "MissingSequence", "55000"},
                "column \"id\" of table " + in_quotes(RelationGetRelationName(table_)) +
                    " is not an identity column");
  }
  return pg::call([&] { return nextval_internal(catalog_.sequence, false); });
}

void TableWriter::form_row(TupleTableSlot* slot, size_t position, int64_t id, const Former& form) {
  form(slot, position, id);
  if (has_before_triggers(CMD_INSERT) && !run_before_triggers(CMD_INSERT, slot)) {
    throw Error({"ConstraintValidationFailed", "SkippedByTrigger", "09000"},
                "a trigger cannot skip a " + entity_word(kind_) + " that Cypher creates")
        .with_hint("Have the trigger raise an error instead.");
  }
  check(slot);
}

const ConstraintDefinition* TableWriter::first_unsatisfied(const Row& row) {
  row.read_names(names_);
  for (const std::string_view name : names_) {
    const auto found = catalog_.by_label.find(name);
    if (found == catalog_.by_label.end()) continue;
    for (const DeclaredCheck* check : found->second.checks) {
      if (!satisfies(check->definition, row)) return &check->definition;
    }
  }
  return nullptr;
}

void TableWriter::check(TupleTableSlot* slot) {
  if (!catalog_.checks.empty()) {
    const Row row(kind_, slot);
    if (first_unsatisfied(row) != nullptr) incomplete_.push_back(row.id());
  }
  if (rules_ != nullptr) rules_->check(kind_, slot);
}

const IndexList& TableWriter::indexes_of(const Row& row) {
  row_indexes_.clear();
  if (catalog_.indexes.empty()) return row_indexes_;
  row.read_names(names_);
  for (auto name = names_.begin(); name != names_.end(); ++name) {
    const auto found = catalog_.by_label.find(*name);
    // A restore checks no row, so a label may be there twice.
    if (found == catalog_.by_label.end() || std::find(names_.begin(), name, *name) != name)
      continue;
    for (const DeclaredIndex* index : found->second.indexes) {
      const bool is_shared = index->definition.target.labels.size() > 1;
      if (!is_shared || std::ranges::count(row_indexes_, index) == 0) row_indexes_.push_back(index);
    }
  }
  return row_indexes_;
}

void TableWriter::index_properties(TupleTableSlot* slot, const Row* old, bool unique_are_done) {
  if (catalog_.indexes.empty()) return;
  const Row row(kind_, slot);
  for (const DeclaredIndex* index : indexes_of(row)) {
    if (!unique_are_done || !index->definition.unique) {
      indexes_.insert(*index, row, &slot->tts_tid, old);
    }
  }
}

void TableWriter::insert(size_t count, const Former& form) {
  std::optional<int64_t> first_id;
  for (size_t done = 0; done < count;) {
    begin(CMD_INSERT, ACL_INSERT);
    if (done == 0 && catalog_.sequence != InvalidOid) {
      first_id = draw_id_range(catalog_.sequence, static_cast<int64_t>(count));
    }
    const Scratch::Use use(row_memory_);
    // A BEFORE trigger must see the rows before its own.
    const size_t most = has_before_triggers(CMD_INSERT) ? 1 : std::min(count - done, batch_rows);
    size_t rows = 0;
    while (rows < most && MemoryContextMemAllocated(row_memory_.context(), false) < batch_bytes) {
      check_interrupts();
      const size_t position = done + rows;
      const int64_t id = first_id ? *first_id + static_cast<int64_t>(position) : next_id();
      form_row(new_slot(rows), position, id, form);
      ++rows;
    }
    pg::call([&] {
      const CommandId command = GetCurrentCommandId(true);
      if (rows == 1) {
        table_tuple_insert(table_, slots_[0], command, 0, nullptr);
      } else {
        table_multi_insert(table_, slots_.data(), static_cast<int>(rows), command, 0, nullptr);
      }
    });
    indexes_.insert_primary_keys({slots_.data(), rows});
    for (size_t i = 0; i < rows; ++i) {
      check_interrupts();
      index_properties(slots_[i], nullptr, false);
      if (rules_ != nullptr) rules_->after(kind_, CMD_INSERT, nullptr, slots_[i], pg::all_indexes);
      ExecClearTuple(slots_[i]);
    }
    done += rows;
  }
}

// As INSERT ... ON CONFLICT does it: a row that loses a race is withdrawn at once, so that nobody
// waits for its transaction, and no lock is kept for each key.
bool TableWriter::try_speculative(TupleTableSlot* slot, const IndexList& unique) {
  const TransactionId transaction = pg::call([] { return GetCurrentTransactionId(); });
  const uint32 token = pg::call([&] {
    const uint32 acquired = SpeculativeInsertionLockAcquire(transaction);
    table_tuple_insert_speculative(table_, slot, GetCurrentCommandId(true), 0, nullptr, acquired);
    return acquired;
  });
  const Row row(kind_, slot);
  const bool won = std::ranges::all_of(unique, [&](const DeclaredIndex* index) {
    return indexes_.try_insert(*index, row, &slot->tts_tid);
  });
  pg::call([&] {
    table_tuple_complete_speculative(table_, slot, token, won);
    SpeculativeInsertionLockRelease(transaction);
  });
  return won;
}

bool TableWriter::insert_unless_taken(const Former& form) {
  begin(CMD_INSERT, ACL_INSERT);
  const Scratch::Use use(row_memory_);
  TupleTableSlot* slot = new_slot(0);
  form_row(slot, 0, next_id(), form);
  IndexList unique = indexes_of(Row(kind_, slot));
  std::erase_if(unique, [](const DeclaredIndex* index) { return !index->definition.unique; });

  if (unique.empty()) {
    pg::call([&] { table_tuple_insert(table_, slot, GetCurrentCommandId(true), 0, nullptr); });
  }
  // The caller has just looked for the key in vain, so try first and look afterwards.
  while (!unique.empty() && !try_speculative(slot, unique)) {
    check_interrupts();
    for (const DeclaredIndex* index : unique) {
      const auto holder = indexes_.find_holder(*index, Row(kind_, slot));
      if (holder && see_holder(*holder)) return false;
    }
  }
  indexes_.insert_primary_key(Row(kind_, slot), &slot->tts_tid, false);
  index_properties(slot, nullptr, true);
  if (rules_ != nullptr) rules_->after(kind_, CMD_INSERT, nullptr, slot, pg::all_indexes);
  return true;
}

}  // namespace tendril::access
