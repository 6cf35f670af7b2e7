// The access method tendril_hnsw as PostgreSQL sees it: its properties, its callbacks, its costs.
#include <algorithm>
#include <cmath>

#include "hnsw/build.h"
#include "hnsw/insert.h"
#include "hnsw/options.h"
#include "hnsw/scan.h"
#include "hnsw/vacuum.h"
#include "pg/guard.h"
#include "pg/versions.h"

extern "C" {
#include <access/amapi.h>
#include <commands/vacuum.h>
#include <nodes/pathnodes.h>
#include <optimizer/cost.h>
#include <optimizer/optimizer.h>
#include <utils/selfuncs.h>
}

namespace tendril::hnsw {
namespace {

// The nodes that a walk compares for each candidate that it keeps.
constexpr double visits_per_candidate = 10;

void estimate_cost(PlannerInfo* root, IndexPath* path, double loops, Cost* startup, Cost* total,
                   Selectivity* selectivity, double* correlation, double* pages) {
  GenericCosts costs{};
  genericcostestimate(root, path, loops, &costs);
  *selectivity = costs.indexSelectivity;
  *correlation = 0;
  *pages = costs.numIndexPages;
  // The planner also offers a partial index for its predicate alone, and any index for count(*).
  if (list_length(path->indexorderbys) != 1) {
    *startup = *total = pg::rule_out(&path->path);
    return;
  }
  // The first row waits for the whole walk. Those who read on to the end had better sort.
  const double visits =
      std::min(costs.numIndexTuples, visits_per_candidate * static_cast<double>(ef_search()));
  *startup = costs.indexStartupCost + visits * cpu_index_tuple_cost;
  *total = *startup + costs.indexTotalCost +
           costs.numIndexTuples * visits_per_candidate * cpu_index_tuple_cost;
}

IndexBuildResult* build_index(Relation table, Relation index, IndexInfo* info) {
  auto* const result = static_cast<IndexBuildResult*>(palloc(sizeof(IndexBuildResult)));
  *result = pg::entry([&] { return build(table, index, info); });
  return result;
}

bool insert_row(Relation index, Datum* values, bool* nulls, ItemPointer row, Relation /*table*/,
                IndexUniqueCheck /*unique*/, bool /*unchanged*/, IndexInfo* /*info*/) {
  pg::entry([&] { insert(index, values[0], nulls[0], *row); });
  return false;
}

IndexBulkDeleteResult* bulk_delete(IndexVacuumInfo* info, IndexBulkDeleteResult* statistics,
                                   IndexBulkDeleteCallback is_dead, void* state) {
  if (statistics == nullptr) {
    statistics = static_cast<IndexBulkDeleteResult*>(palloc0(sizeof(IndexBulkDeleteResult)));
  }
  pg::entry([&] { vacuum(*info, *statistics, is_dead, state); });
  return statistics;
}

void describe_access_method(IndexAmRoutine& routine) {
  routine.amstrategies = static_cast<uint16>(Metric::InnerProduct);
  routine.amcanorderbyop = true;
  routine.amoptionalkey = true;
  routine.amparallelvacuumoptions = VACUUM_OPTION_PARALLEL_BULKDEL;

  routine.ambuild = build_index;
  routine.ambuildempty = [](Relation index) { pg::entry([&] { build_init_fork(index); }); };
  routine.ambuildphasename = [](int64 phase) { return const_cast<char*>(build_phase_name(phase)); };
  routine.aminsert = insert_row;
  routine.ambulkdelete = bulk_delete;
  routine.amvacuumcleanup = [](IndexVacuumInfo* /*info*/, IndexBulkDeleteResult* statistics) {
    return statistics;  // bulk_delete leaves nothing to do
  };
  routine.amcostestimate = estimate_cost;
  routine.amoptions = parse_options;
  routine.amvalidate = validate_operator_class;

  routine.ambeginscan = [](Relation index, int keys, int orders) {
    return pg::entry([&] { return begin_scan(index, keys, orders); });
  };
  routine.amrescan = [](IndexScanDesc scan, ScanKey /*keys*/, int /*key_count*/, ScanKey orders,
                        int /*order_count*/) { restart_scan(scan, orders); };
  routine.amgettuple = [](IndexScanDesc scan, ScanDirection /*direction*/) {
    return pg::entry([&] { return next_row(scan); });
  };
  routine.amendscan = end_scan;
}

}  // namespace
}  // namespace tendril::hnsw

TENDRIL_FUNCTION(tendril_hnsw_handler) {
  IndexAmRoutine* const routine = tendril::pg::call([] { return makeNode(IndexAmRoutine); });
  tendril::hnsw::describe_access_method(*routine);
  PG_RETURN_POINTER(routine);
}
