// CALL tendril.run(graph, script, params): runs statements one after another and discards their
// rows. They bypass the statement cache, since a script's statements seldom come again.
#include "parser/parse.h"
#include "value/interrupts.h"

#include "extension/query_run.h"
#include "extension/settings.h"
#include "extension/sql_procedure.h"
#include "pg/memory_context.h"

extern "C" {
#include <executor/spi.h>
#include <tcop/pquery.h>
}

namespace tendril::extension {
namespace {

struct Script {
  std::string graph;
  std::string text;
  Value parameters;
  bool may_commit;
};

void run_statement(const Script& script, std::string_view text) {
  // A commit by the statement before has taken the snapshot that the server expects to find.
  pg::call([] { EnsurePortalSnapshotExists(); });
  const access::GraphId graph = access::require_graph(script.graph);
  const auto statement = engine::Statement::compile(
      text, [&](std::string_view name) { return find_sql_procedure(graph.schema, name); },
      script.text);

  const auto store =
      access::OpenGraph::open(graph, statement->access(), fresh_snapshot(),
                              script.may_commit && statement->runs_in_transactions());
  auto execution = engine::Execution::start(engine::Plan::make(statement, *store, plan_options()),
                                            *store, {script.parameters, current_clock()});
  while (execution->next() != nullptr) check_interrupts();
  execution.reset();
  store->close();
}

void run_script(FunctionCallInfo fcinfo) {
  const Node* const caller = fcinfo->context;
  const Request request = read_target({fcinfo->args, 2});
  const Script script{std::string(request.graph), std::string(request.text),
                      read_json_parameters(fcinfo->args[2]),
                      caller != nullptr && IsA(caller, CallContext) &&
                          !reinterpret_cast<const ::CallContext*>(caller)->atomic};
  access::require_graph(script.graph);

  pg::call([&] { SPI_connect_ext(script.may_commit ? SPI_OPT_NONATOMIC : 0); });
  for (const std::string_view text : split_statements(script.text)) {
    const pg::ScratchMemory memory;
    run_statement(script, text);
  }
  pg::call([] { SPI_finish(); });
}

}  // namespace
}  // namespace tendril::extension

TENDRIL_FUNCTION(tendril_run) {
  tendril::extension::run_script(fcinfo);
  PG_RETURN_VOID();
}
