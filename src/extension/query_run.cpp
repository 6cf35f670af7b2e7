#include "extension/query_run.h"
#include "extension/empty_store.h"
#include "pg/datetime.h"
#include "pg/guard.h"
#include "pg/versions.h"

extern "C" {
#include <access/xact.h>
#include <storage/proc.h>
#include <utils/snapmgr.h>
}

namespace tendril::extension {
namespace {

// Tells one SQL statement from the others that this connection has run or still has open.
struct StatementId {
  const EState* executor = nullptr;
  LocalTransactionId transaction = InvalidLocalTransactionId;
  CommandId command = InvalidCommandId;
  bool operator==(const StatementId&) const = default;
};

StatementId identify(const EState* caller) {
  return {caller, pg::local_transaction(), caller->es_snapshot->curcid};
}

StatementId last_writer;

// A read agrees with the tables that its SQL statement joins it to, and a cursor stays as it was
// declared. But once that statement has itself written through Cypher, reads must see the result.
Snapshot reading_snapshot(const EState* caller) {
  if (caller == nullptr || identify(caller) == last_writer) return fresh_snapshot();
  return caller->es_snapshot;
}

}  // namespace

Clock current_clock() {
  return {pg::unix_micros(GetCurrentTransactionStartTimestamp()),
          pg::unix_micros(GetCurrentStatementStartTimestamp())};
}

Snapshot fresh_snapshot() {
  return pg::call([] {
    CommandCounterIncrement();
    return GetTransactionSnapshot();
  });
}

QueryRun::QueryRun(const Request& request)
    : graph_(request.short_form ? access::find_graph(request.graph)
                                : access::require_graph(request.graph)),
      statement_(find_statement(request.text, graph_)) {}

void QueryRun::start(const Request& request, const EState* caller, bool timed) {
  if (caller != nullptr && caller->es_snapshot == nullptr) caller = nullptr;
  if (!graph_ && (writes() || statement().runs_in_transactions())) {
    graph_ = access::find_or_create_graph(request.graph);
  }
  if (graph_) {
    store_ = access::OpenGraph::open(*graph_, statement().access(),
                                     writes() ? fresh_snapshot() : reading_snapshot(caller));
  }
  Store& store = graph_ ? *store_ : empty_store();
  plan_ = statement_->plan(graph_.value_or(access::GraphId{}), store);
  execution_ = engine::Execution::start(plan_, store, {request.parameters, current_clock(), timed});
  if (writes()) writing_caller_ = caller;
}

const Value* QueryRun::next() {
  const Value* const row = execution_->next();
  if (writing_caller_ != nullptr) {
    last_writer = identify(writing_caller_);
    writing_caller_ = nullptr;
  }
  return row;
}

void QueryRun::stop() {
  execution_.reset();
  if (store_ != nullptr) store_->close();
  store_.reset();
}

std::shared_ptr<const engine::Plan> QueryRun::explain() {
  return graph_ ? statement_->plan_only(*graph_) : statement_->plan({}, empty_store());
}

}  // namespace tendril::extension
