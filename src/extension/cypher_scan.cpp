// Runs the custom scan. Rows stream from the engine; they are also kept where a rescan must not run
// the query again, which is always so for one that writes.
#include <optional>

#include "extension/cypher_scan.h"
#include "extension/query_run.h"
#include "extension/row_writer.h"
#include "extension/scan_explain.h"
#include "pg/memory_context.h"
#include "pg/versions.h"

extern "C" {
#include <catalog/objectaccess.h>
#include <catalog/pg_type.h>
#include <executor/executor.h>
#include <funcapi.h>
#include <optimizer/clauses.h>
#include <optimizer/optimizer.h>
#include <utils/acl.h>
#include <utils/lsyscache.h>
}

namespace tendril::extension {
namespace {

bool has_whole_row(const CustomScan& plan) {
  const TargetEntry* const last = llast_node(TargetEntry, plan.custom_scan_tlist);
  return reinterpret_cast<const Var*>(last->expr)->varattno == InvalidAttrNumber;
}

class CypherScan {
 public:
  CypherScan(CustomScanState& node, int flags)
      : node_(node),
        plan_(*reinterpret_cast<CustomScan*>(node.ss.ps.plan)),
        slot_(node.ss.ss_ScanTupleSlot),
        flags_(flags),
        width_(list_length(plan_.custom_scan_tlist) - (has_whole_row(plan_) ? 1 : 0)),
        reader_(plan_.custom_exprs) {
    if (list_nth_oid(plan_.custom_private, scanned_result_type) == RECORDOID) {
      writer_ = RowWriter(slot_->tts_tupleDescriptor, width_);
    }
    pg::call([&] { prepare(); });
  }

  TupleTableSlot* next() {
    ExecClearTuple(slot_);
    if (kept_ != nullptr && pg::call([&] { return replay(); })) return slot_;
    if (finished_) return slot_;
    if (!run_) start();

    const Value* const row = [&] {
      const pg::MemoryScope scope(run_memory_);
      return run_->next();
    }();
    if (row == nullptr) {
      stop();
      finished_ = true;
      return slot_;
    }
    {
      const pg::MemoryScope scope(row_memory());
      writer_.write(run_->statement().columns(), row, slot_->tts_values, slot_->tts_isnull);
      if (whole_row_ != nullptr) pg::call([&] { form_whole_row(); });
    }
    ExecStoreVirtualTuple(slot_);
    if (keeps_rows_) pg::call([&] { keep(); });
    return slot_;
  }

  void rescan() {
    const Bitmapset* const changed = node_.ss.ps.chgParam;
    if (keeps_rows_ && !bms_overlap(changed, argument_parameters_)) {
      if (kept_ != nullptr) pg::call([&] { tuplestore_rescan(kept_); });
      return;
    }
    end();
    finished_ = false;
  }

  void end() {
    stop();
    if (kept_ != nullptr) pg::call([&] { tuplestore_end(kept_); });
    kept_ = nullptr;
  }

  void explain() {
    ScanProfile profile = profile_;
    if (run_) profile.add(run_->plan(), run_->counters());
    if (profile.plan == nullptr) profile.plan = plan_without_running();
    if (profile.plan != nullptr) show_operators(node_, profile);
  }

 private:
  MemoryContext row_memory() const { return node_.ss.ps.ps_ExprContext->ecxt_per_tuple_memory; }
  size_t argument_count() const { return static_cast<size_t>(list_length(plan_.custom_exprs)); }

  // This and the following four may jump.
  void prepare() {
    // Nothing else checks this, since the function itself is never called.
    const Oid function = list_nth_oid(plan_.custom_private, scanned_function);
    const AclResult allowed = pg::function_right(function, ACL_EXECUTE);
    if (allowed != ACLCHECK_OK) aclcheck_error(allowed, OBJECT_FUNCTION, get_func_name(function));
    InvokeFunctionExecuteHook(function);

    arguments_ = static_cast<NullableDatum*>(palloc0(argument_count() * sizeof(NullableDatum)));
    expressions_ = static_cast<ExprState**>(palloc0(argument_count() * sizeof(void*)));
    for (int i = 0; i < list_length(plan_.custom_exprs); ++i) {
      auto* const argument = static_cast<Expr*>(list_nth(plan_.custom_exprs, i));
      if (IsA(argument, Const)) {
        const auto* const constant = reinterpret_cast<const Const*>(argument);
        arguments_[i] = {constant->constvalue, constant->constisnull};
      } else {
        expressions_[i] = ExecInitExpr(argument, &node_.ss.ps);
        argument_parameters_ = bms_join(argument_parameters_, pull_paramids(argument));
      }
    }
    if (has_whole_row(plan_)) {
      whole_row_ =
          BlessTupleDesc(ExecTypeFromTL(list_truncate(list_copy(plan_.custom_scan_tlist), width_)));
    }
    run_memory_ = AllocSetContextCreate(CurrentMemoryContext, "Cypher run", ALLOCSET_DEFAULT_SIZES);
  }

  void evaluate_arguments(size_t count) {
    for (size_t i = 0; i < count; ++i) {
      if (expressions_[i] == nullptr) continue;
      arguments_[i].value =
          ExecEvalExpr(expressions_[i], node_.ss.ps.ps_ExprContext, &arguments_[i].isnull);
    }
  }

  void form_whole_row() {
    slot_->tts_values[width_] =
        HeapTupleGetDatum(heap_form_tuple(whole_row_, slot_->tts_values, slot_->tts_isnull));
    slot_->tts_isnull[width_] = false;
  }

  // The store's read position is at its end, and stays there.
  void keep() {
    if (kept_ == nullptr) {
      kept_ = tuplestore_begin_heap(false, false, work_mem);
      tuplestore_advance(kept_, true);
    }
    tuplestore_puttupleslot(kept_, slot_);
  }

  bool replay() {
    if (tuplestore_ateof(kept_)) return false;
    if (kept_slot_ == nullptr) {
      kept_slot_ = ExecInitExtraTupleSlot(node_.ss.ps.state, slot_->tts_tupleDescriptor,
                                          &TTSOpsMinimalTuple);
    }
    if (!tuplestore_gettupleslot(kept_, true, false, kept_slot_)) return false;
    ExecCopySlot(slot_, kept_slot_);
    return true;
  }

  void start() {
    const Request request = [&] {
      const pg::MemoryScope scope(row_memory());
      pg::call([&] { evaluate_arguments(argument_count()); });
      return reader_.read({arguments_, argument_count()});
    }();
    const pg::MemoryScope scope(run_memory_);
    run_.emplace(request);
    writer_.check(run_->statement().columns());
    keeps_rows_ = run_->writes() || (flags_ & EXEC_FLAG_REWIND) != 0;
    const Instrumentation* const instrument = node_.ss.ps.instrument;
    run_->start(request, node_.ss.ps.state, instrument != nullptr && instrument->need_timer);
  }

  void stop() {
    if (!run_) return;
    if (node_.ss.ps.instrument != nullptr) profile_.add(run_->plan(), run_->counters());
    profile_.plan = run_->plan();
    run_->stop();
    run_.reset();
    MemoryContextReset(run_memory_);
  }

  // Null if only running the statement would tell the graph and the text.
  std::shared_ptr<const engine::Plan> plan_without_running() {
    const size_t count = std::min<size_t>(argument_count(), 2);
    for (size_t i = 0; i < count; ++i) {
      auto* const argument = static_cast<Node*>(list_nth(plan_.custom_exprs, static_cast<int>(i)));
      if (pg::call([&] {
            return contain_volatile_functions(argument) || contain_subplans(argument) ||
                   pull_paramids(reinterpret_cast<Expr*>(argument)) != nullptr;
          })) {
        return nullptr;
      }
    }
    pg::call([&] { evaluate_arguments(count); });
    const Request request = read_target({arguments_, count});
    // After the statement has run, explaining a part that it skipped must not make it fail.
    if ((flags_ & EXEC_FLAG_EXPLAIN_ONLY) == 0 && !access::find_graph(request.graph))
      return nullptr;
    QueryRun run(request);
    writer_.check(run.statement().columns());
    return run.explain();
  }

  CustomScanState& node_;
  const CustomScan& plan_;
  TupleTableSlot* slot_;
  int flags_;
  int width_;                      // the function's columns
  TupleDesc whole_row_ = nullptr;  // if the slot holds that after them

  ArgumentReader reader_;
  NullableDatum* arguments_ = nullptr;
  ExprState** expressions_ = nullptr;  // null for a constant
  Bitmapset* argument_parameters_ = nullptr;
  RowWriter writer_;

  MemoryContext run_memory_ = nullptr;
  std::optional<QueryRun> run_;
  bool finished_ = false;
  bool keeps_rows_ = false;
  Tuplestorestate* kept_ = nullptr;
  TupleTableSlot* kept_slot_ = nullptr;
  ScanProfile profile_;
};

struct CypherScanState {
  CustomScanState node;
  CypherScan* scan;
};

CypherScan*& scan_of(void* node) { return static_cast<CypherScanState*>(node)->scan; }

void begin_scan(CustomScanState* node, EState* executor, int flags) {
  pg::entry([&] { scan_of(node) = pg::make_in<CypherScan>(executor->es_query_cxt, *node, flags); });
}

TupleTableSlot* execute_scan(CustomScanState* node) {
  return ExecScan(
      &node->ss, [](ScanState* state) { return pg::entry([&] { return scan_of(state)->next(); }); },
      [](ScanState* /*state*/, TupleTableSlot* /*slot*/) { return true; });
}

void end_scan(CustomScanState* node) {
  pg::entry([&] { scan_of(node)->end(); });
}

void rescan(CustomScanState* node) {
  pg::entry([&] { scan_of(node)->rescan(); });
  ExecScanReScan(&node->ss);
}

void explain_scan(CustomScanState* node, List* /*ancestors*/, ExplainState* /*output*/) {
  pg::entry([&] { scan_of(node)->explain(); });
}

constexpr CustomExecMethods execution_methods = [] {
  CustomExecMethods methods{};
  methods.CustomName = "Cypher";
  methods.BeginCustomScan = begin_scan;
  methods.ExecCustomScan = execute_scan;
  methods.EndCustomScan = end_scan;
  methods.ReScanCustomScan = rescan;
  methods.ExplainCustomScan = explain_scan;
  return methods;
}();

Node* create_state(CustomScan* /*plan*/) {
  auto* const state = static_cast<CypherScanState*>(palloc0(sizeof(CypherScanState)));
  state->node.ss.ps.type = T_CustomScanState;
  state->node.methods = &execution_methods;
  return reinterpret_cast<Node*>(state);
}

}  // namespace

const CustomScanMethods cypher_scan_methods = {"Cypher", create_state};

}  // namespace tendril::extension
