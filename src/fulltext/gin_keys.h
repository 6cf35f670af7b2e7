// Reads the keys of a GIN index on one bytea[] column, which GIN's own scans keep to themselves.
// Everything here throws C++ exceptions; nothing jumps.
#pragma once

#include <memory>

#include "fulltext/search/keys.h"

#include "pg/postgres.h"

extern "C" {
#include <storage/itemptr.h>
#include <utils/relcache.h>
}

namespace tendril::fulltext {

// The cursor finds every row that was in the index when it was made, and holds no pin between
// calls. So rows must be fetched with an MVCC snapshot taken before. It allocates in the current
// memory context, which must outlive it. Null if some rows still wait in GIN's pending list.
std::unique_ptr<KeyCursor> open_keys(Relation index);

// The root of the HOT chain that a row number of such a cursor stands for.
ItemPointerData place_of(RowNumber row);

}  // namespace tendril::fulltext
