// The query engine as its host sees it: compile a text, plan it for a graph, run the plan.
// Errors leave here located in the statement's text.
#pragma once

#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "executor/counters.h"
#include "functions/function.h"
#include "graph/store.h"
#include "planner/explain.h"
#include "planner/options.h"
#include "procedures/procedure.h"

namespace tendril::engine {

// Finds a procedure that is not built in, or returns null.
using ProcedureLookup = std::function<ProcedurePtr(std::string_view name)>;

// A parsed and bound statement. It depends on no graph, unless it calls a looked-up procedure.
class Statement {
 public:
  // `enclosing` is the script that `text` is a part of, if any: errors are then located in that.
  static std::shared_ptr<const Statement> compile(std::string_view text,
                                                  const ProcedureLookup& lookup = {},
                                                  std::string_view enclosing = {});
  virtual ~Statement() = default;

  virtual std::span<const std::string> columns() const = 0;  // none without RETURN
  virtual Access access() const = 0;
  virtual bool runs_in_transactions() const = 0;
};

using PlanOptions = plan::Options;

// An operator, for EXPLAIN. Its id is an index into Execution::counters().
using OperatorInfo = plan::Description;

// Immutable. It serves any number of executions on the graph that it was made for, also at once.
class Plan {
 public:
  static std::shared_ptr<const Plan> make(std::shared_ptr<const Statement> statement, Store& store,
                                          const PlanOptions& options);
  virtual ~Plan() = default;

  virtual const Statement& statement() const = 0;
  // Cheap. False once an index or a constraint has changed, or the graph's size has by much.
  virtual bool is_current(Store& store) const = 0;
  virtual OperatorInfo describe() const = 0;
};

using OperatorCounters = executor::Counters;

// The operator's events that have happened, and how often.
OperatorInfo::Details event_details(const OperatorInfo& info, const OperatorCounters& counters);

struct ExecutionOptions {
  Value parameters;  // a map, or null
  Clock clock;
  bool timed = false;
};

// One run of a plan. It must not outlive the store.
class Execution {
 public:
  static std::unique_ptr<Execution> start(std::shared_ptr<const Plan> plan, Store& store,
                                          const ExecutionOptions& options);
  virtual ~Execution() = default;

  // The next row, one value for each column with entities materialized, or null at the end. It is
  // valid until the next call. A statement that writes runs to its end in the first call,
  // Writer::finish() included, and touches the store no more after it.
  virtual const Value* next() = 0;
  virtual std::span<const OperatorCounters> counters() const = 0;
};

}  // namespace tendril::engine
