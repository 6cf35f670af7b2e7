// The clauses that write, each applied to all the rows of a table.
#pragma once

#include "executor/context.h"
#include "executor/table.h"

namespace tendril::executor {

struct ActionRun {
  Context& context;
  const plan::Action& action;
  Table& table;
  // If the next action is a SET, this one may apply it to an entity before making it, which saves
  // a second version of its row. It then marks the row in `is_set`, and the SET passes it over.
  const plan::Action* next;
  Array<uint8_t>& is_set;
};

void run_action(const bound::Create& create, const ActionRun& run);
void run_action(const bound::Set& set, const ActionRun& run);
void run_action(const bound::Delete& removal, const ActionRun& run);
void run_action(const plan::Merge& merge, const ActionRun& run);
void run_action(const plan::Subquery& subquery, const ActionRun& run);

}  // namespace tendril::executor
