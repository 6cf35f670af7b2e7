// Shows the operators of a Cypher plan as plan nodes below the custom scan.
//
// The operators hand each other batches directly, so these nodes never run. They are made only
// when EXPLAIN asks, and ordinary executions pay nothing for them.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "engine/engine.h"

#include "pg/postgres.h"

extern "C" {
#include <nodes/execnodes.h>
}

namespace tendril::extension {

// What a scan's runs have done. If they had different plans, the last plan's runs count.
struct ScanProfile {
  std::shared_ptr<const engine::Plan> plan;
  std::vector<engine::OperatorCounters> totals;

  void add(const std::shared_ptr<const engine::Plan>& ran,
           std::span<const engine::OperatorCounters> counters);
};

// Sets the children of `scan`. The profile must have a plan.
void show_operators(CustomScanState& scan, const ScanProfile& profile);

}  // namespace tendril::extension
