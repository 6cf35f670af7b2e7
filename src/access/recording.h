// What the history and the feed share: the triggers that tell them of each change, however it is
// made, and switching those on and off. A graph without the triggers pays nothing.
#pragma once

#include "access/entity_state.h"
#include "access/tables.h"

namespace tendril::access {

// A baseline is what an entity was when the recording began.
enum class Operation : uint8_t { Create, Update, Delete, Baseline };
std::string_view operation_word(Operation operation);

using ChangeSink = std::function<void(Operation, const EntityState&)>;

struct Recording {
  const char* name;  // "history" or "feed", from which the triggers and functions have theirs
  std::vector<const SideLayout*> tables;

  // These two take no lock.
  bool is_enabled(const GraphId& graph) const;
  void require(const GraphId& graph) const;

  // For the owner only. These lock writers out until the transaction ends, or give a notice if
  // there is nothing to do; enable() then returns false. `more_sql` runs once the tables are there.
  bool enable(const GraphId& graph, const std::string& more_sql) const;
  void disable(const GraphId& graph) const;
  // Checks the arguments (graph, before) of a function that prunes, and the caller's rights.
  std::pair<GraphId, int64_t> begin_pruning(FunctionCallInfo fcinfo) const;

 private:
  void require_owner(const GraphId& graph, const std::string& verb) const;
};

// For the functions of the triggers: the graph that the trigger is on, and what has happened.
GraphId recorded_graph(FunctionCallInfo fcinfo);
void report_changes(FunctionCallInfo fcinfo, const GraphId& graph, const ChangeSink& sink);
// Reports each row that is there now, whatever the transaction's snapshot.
void report_all(Relation table, EntityKind kind, Operation operation, const ChangeSink& sink);

}  // namespace tendril::access
