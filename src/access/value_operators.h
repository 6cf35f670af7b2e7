// The comparisons of tendril.value, for scan keys.
#pragma once

#include "pg/postgres.h"

extern "C" {
#include <access/skey.h>
}

namespace tendril::access {

// Compares an index's column with `argument` by a B-tree strategy, and looks in no catalog.
ScanKeyData make_scan_key(size_t column, StrategyNumber strategy, Datum argument);

}  // namespace tendril::access
