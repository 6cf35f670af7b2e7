// The index scan that SQL's ORDER BY uses: the callbacks of the access method, in C++.
#pragma once

#include "pg/postgres.h"

extern "C" {
#include <access/genam.h>
}

namespace tendril::hnsw {

IndexScanDesc begin_scan(Relation index, int key_count, int order_count);
void restart_scan(IndexScanDesc scan, ScanKey order);
bool next_row(IndexScanDesc scan);
void end_scan(IndexScanDesc scan);

}  // namespace tendril::hnsw
