#include <algorithm>

#include "value/interrupts.h"

#include "extension/scan_explain.h"
#include "pg/guard.h"
#include "pg/text.h"
#include "pg/versions.h"

extern "C" {
#include <commands/explain.h>
#include <executor/instrument.h>
#include <nodes/extensible.h>
#include <optimizer/optimizer.h>
}

namespace tendril::extension {
namespace {

struct OperatorNode {
  CustomScanState state;
  CustomScan plan;
  CustomScanMethods plan_methods;
  CustomExecMethods state_methods;
  List* details;  // of C strings: a label, its text, the next label...
};

void explain_details(CustomScanState* state, List* /*ancestors*/, ExplainState* output) {
  const List* const details = reinterpret_cast<OperatorNode*>(state)->details;
  for (int i = 0; i < list_length(details); i += 2) {
    ExplainPropertyText(static_cast<const char*>(list_nth(details, i)),
                        static_cast<const char*>(list_nth(details, i + 1)), output);
  }
}

void append(List*& list, void* item) {
  pg::call([&] { list = lappend(list, item); });
}

char* printable(std::string text) {
  std::replace(text.begin(), text.end(), '\0', '?');
  return pg::to_cstring(text);
}

Instrumentation* instrument(const engine::OperatorCounters& counters, int options) {
  Instrumentation* const actual = pg::call([&] { return InstrAlloc(1, options, false); });
  actual->nloops = static_cast<double>(counters.loops);
  actual->ntuples = static_cast<double>(counters.rows);
  actual->startup = counters.first_row_seconds;
  actual->total = counters.seconds;
  return actual;
}

OperatorNode* make_node(const engine::OperatorInfo& info, const ScanProfile& profile,
                        EState* executor) {
  check_depth();
  auto* const node =
      static_cast<OperatorNode*>(pg::call([] { return palloc0(sizeof(OperatorNode)); }));
  node->plan_methods.CustomName = node->state_methods.CustomName = printable(info.name);
  node->state_methods.ExplainCustomScan = explain_details;

  node->plan.scan.plan.type = T_CustomScan;
  node->plan.scan.plan.plan_rows = clamp_row_est(info.rows);
  node->plan.scan.plan.total_cost = info.cost * cpu_tuple_cost;
  node->plan.methods = &node->plan_methods;

  PlanState& state = node->state.ss.ps;
  state.type = T_CustomScanState;
  state.plan = &node->plan.scan.plan;
  state.state = executor;
  node->state.methods = &node->state_methods;
  const engine::OperatorCounters counters =
      info.id < profile.totals.size() ? profile.totals[info.id] : engine::OperatorCounters{};
  if (executor->es_instrument != 0)
    state.instrument = instrument(counters, executor->es_instrument);

  for (const auto& details : {info.details, engine::event_details(info, counters)}) {
    for (const auto& [label, text] : details) {
      append(node->details, printable(label));
      append(node->details, printable(text));
    }
  }
  for (const engine::OperatorInfo& child : info.children) {
    append(node->state.custom_ps, make_node(child, profile, executor));
  }
  return node;
}

}  // namespace

void ScanProfile::add(const std::shared_ptr<const engine::Plan>& ran,
                      std::span<const engine::OperatorCounters> counters) {
  if (ran != plan) totals.clear();
  plan = ran;
  totals.resize(std::max(totals.size(), counters.size()));
  for (size_t i = 0; i < counters.size(); ++i) {
    totals[i].rows += counters[i].rows;
    totals[i].loops += counters[i].loops;
    totals[i].first_row_seconds += counters[i].first_row_seconds;
    totals[i].seconds += counters[i].seconds;
    for (size_t k = 0; k < counters[i].events.size(); ++k)
      totals[i].events[k] += counters[i].events[k];
  }
}

void show_operators(CustomScanState& scan, const ScanProfile& profile) {
  scan.custom_ps = NIL;
  append(scan.custom_ps, make_node(profile.plan->describe(), profile, scan.ss.ps.state));
}

}  // namespace tendril::extension
