// cypher() and cypher_json() as plain set-returning functions. They run where the planner cannot
// put a custom scan: in a select list, WITH ORDINALITY, or beside rows that are being locked.
#include <optional>

#include "value/faults.h"

#include "extension/query_run.h"
#include "extension/row_writer.h"
#include "pg/memory_context.h"

extern "C" {
#include <catalog/pg_type.h>
#include <funcapi.h>
}

namespace tendril::extension {
namespace {

const FuncExpr& call_expression(FunctionCallInfo fcinfo) {
  const Node* const expression = fcinfo->flinfo->fn_expr;
  if (expression == nullptr || !IsA(expression, FuncExpr)) {
    throw Error(faults::not_supported, "a Cypher query must be called from an SQL expression");
  }
  const auto& call = *reinterpret_cast<const FuncExpr*>(expression);
  refuse_variadic_array(call);
  return call;
}

// Null for the functions that return jsonb.
TupleDesc column_list(FunctionCallInfo fcinfo) {
  if (call_expression(fcinfo).funcresulttype != RECORDOID) return nullptr;
  TupleDesc columns = nullptr;
  if (pg::call([&] { return get_call_result_type(fcinfo, nullptr, &columns); }) !=
      TYPEFUNC_COMPOSITE) {
    throw Error(faults::not_supported, "cypher() with a graph name needs a column list")
        .with_hint("Call it in FROM with AS (name type, ...), or use cypher_json().");
  }
  return pg::call([&] { return BlessTupleDesc(CreateTupleDescCopy(columns)); });
}

// The state between the calls that fetch one result.
class FunctionRun {
 public:
  FunctionRun(FunctionCallInfo fcinfo, const Request& request)
      : columns_(column_list(fcinfo)),
        writer_(columns_ != nullptr ? RowWriter(columns_, columns_->natts) : RowWriter()),
        run_(request),
        memory_(CurrentMemoryContext) {
    writer_.check(run_.statement().columns());
    run_.start(request,
               reinterpret_cast<ReturnSetInfo*>(fcinfo->resultinfo)->econtext->ecxt_estate);
  }

  // Allocates the row in the current memory context.
  std::optional<Datum> next() {
    const Value* const row = [&] {
      const pg::MemoryScope scope(memory_);
      return run_.next();
    }();
    if (row == nullptr) return std::nullopt;

    const size_t width = columns_ != nullptr ? static_cast<size_t>(columns_->natts) : 1;
    auto* const values =
        static_cast<Datum*>(pg::call([&] { return palloc(width * (sizeof(Datum) + 1)); }));
    auto* const nulls = reinterpret_cast<bool*>(values + width);
    writer_.write(run_.statement().columns(), row, values, nulls);
    if (columns_ == nullptr) return values[0];
    return pg::call([&] { return HeapTupleGetDatum(heap_form_tuple(columns_, values, nulls)); });
  }

  void stop() { run_.stop(); }

 private:
  TupleDesc columns_;
  RowWriter writer_;
  QueryRun run_;
  MemoryContext memory_;
};

// The executor calls this when it wants no more rows.
void stop_early(Datum run) {
  pg::entry([&] { reinterpret_cast<FunctionRun*>(DatumGetPointer(run))->stop(); });
}

void begin(FunctionCallInfo fcinfo) {
  FuncCallContext* const calls = pg::call([&] { return SRF_FIRSTCALL_INIT(); });
  const Request request = ArgumentReader(call_expression(fcinfo).args)
                              .read({fcinfo->args, static_cast<size_t>(fcinfo->nargs)});
  const pg::MemoryScope scope(calls->multi_call_memory_ctx);
  calls->user_fctx = pg::make_in<FunctionRun>(calls->multi_call_memory_ctx, fcinfo, request);
  pg::call([&] {
    RegisterExprContextCallback(reinterpret_cast<ReturnSetInfo*>(fcinfo->resultinfo)->econtext,
                                stop_early, PointerGetDatum(calls->user_fctx));
  });
}

Datum next_row(FunctionCallInfo fcinfo) {
  if (SRF_IS_FIRSTCALL()) begin(fcinfo);
  FuncCallContext* const calls = SRF_PERCALL_SETUP();
  auto* const run = static_cast<FunctionRun*>(calls->user_fctx);
  if (const auto row = run->next()) SRF_RETURN_NEXT(calls, *row);

  run->stop();
  UnregisterExprContextCallback(reinterpret_cast<ReturnSetInfo*>(fcinfo->resultinfo)->econtext,
                                stop_early, PointerGetDatum(run));
  SRF_RETURN_DONE(calls);
}

}  // namespace
}  // namespace tendril::extension

TENDRIL_FUNCTION(tendril_cypher) { return tendril::extension::next_row(fcinfo); }
