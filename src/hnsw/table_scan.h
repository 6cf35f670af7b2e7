// Hands each row of a table, with its index key, to C++ code.
#pragma once

#include "pg/guard.h"

extern "C" {
#include <access/tableam.h>
#include <nodes/execnodes.h>
}

namespace tendril::hnsw {

// Calls take(ItemPointerData, Datum key, bool is_null) for each row that the index should hold,
// and returns the number of rows in the table. Ends `scan`. Without one, it scans as a build must,
// and reports progress.
template <class Take>
double scan_table(Relation table, Relation index, IndexInfo* info, TableScanDesc scan, Take take) {
  const IndexBuildCallback callback = [](Relation /*index*/, ItemPointer row, Datum* values,
                                         bool* nulls, bool /*alive*/, void* state) {
    pg::entry([&] { (*static_cast<Take*>(state))(*row, values[0], nulls[0]); });
  };
  return pg::call([&] {
    return table_index_build_scan(table, index, info, true, scan == nullptr, callback, &take, scan);
  });
}

}  // namespace tendril::hnsw
