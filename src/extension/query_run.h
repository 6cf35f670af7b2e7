// One run of a Cypher statement inside an SQL statement: finds the graph, picks the snapshot, and
// yields rows. The custom scan and the plain functions both use it.
#pragma once

#include <memory>
#include <string_view>

#include "engine/engine.h"

#include "access/open_graph.h"
#include "extension/call_arguments.h"
#include "extension/statement_cache.h"

extern "C" {
#include <nodes/execnodes.h>
}

namespace tendril::extension {

class QueryRun {
 public:
  // Compiles the statement, and changes nothing yet.
  explicit QueryRun(const Request& request);

  const engine::Statement& statement() const { return statement_->statement(); }
  bool writes() const { return statement().access().writes(); }

  // `caller` is the SQL statement's executor, or null.
  void start(const Request& request, const EState* caller, bool timed = false);
  // The next row, or null at the end.
  const Value* next();
  // Releases the graph. Needed on every path that does not end in an error.
  void stop();

  // Plans without running.
  std::shared_ptr<const engine::Plan> explain();
  // Between start() and stop().
  const std::shared_ptr<const engine::Plan>& plan() const { return plan_; }
  std::span<const engine::OperatorCounters> counters() const { return execution_->counters(); }

 private:
  std::optional<access::GraphId> graph_;  // none while the short form's graph does not exist
  std::shared_ptr<CachedStatement> statement_;
  std::shared_ptr<const engine::Plan> plan_;
  std::unique_ptr<access::OpenGraph> store_;
  std::unique_ptr<engine::Execution> execution_;
  const EState* writing_caller_ = nullptr;  // until the first row
};

Clock current_clock();
// One that sees all that the transaction has done, as a volatile function's queries do.
Snapshot fresh_snapshot();

}  // namespace tendril::extension
