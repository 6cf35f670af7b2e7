// Procedures that wait for indexes.
#include "graph/graph.h"
#include "procedures/families.h"
#include "procedures/search_arguments.h"

namespace tendril::procedures {
namespace {

// An index is built by the command that creates it, so there is never anything to wait for.
Procedure await_index() {
  return {"db.awaitIndex",
          {{"indexName", Type::String}, {"timeOutSeconds", Type::Integer, Value::integer(300)}},
          {},
          [](Arguments arguments, CallContext& context, ValueList& /*rows*/) {
            index_named(context.graph.store().schema(),
                        required(arguments[0], "indexName").as_string());
          }};
}

Procedure await_indexes() {
  return {"db.awaitIndexes",
          {{"timeOutSeconds", Type::Integer, Value::integer(300)}},
          {},
          [](Arguments, CallContext&, ValueList&) {}};
}

}  // namespace

Family index_procedures() { return {await_index(), await_indexes()}; }

}  // namespace tendril::procedures
