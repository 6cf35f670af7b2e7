// Adds one row to an index that others may be reading and changing.
#pragma once

#include "pg/postgres.h"

extern "C" {
#include <storage/itemptr.h>
#include <utils/relcache.h>
}

namespace tendril::hnsw {

void insert(Relation index, Datum key, bool is_null, ItemPointerData row);

}  // namespace tendril::hnsw
