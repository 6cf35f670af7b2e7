// The index's options, its operator classes and the setting tendril.ef_search.
#pragma once

#include <cstddef>

#include "hnsw/layout.h"

extern "C" {
#include <utils/relcache.h>
}

namespace tendril::hnsw {

// How many candidates a search keeps, at the least.
size_t ef_search();

// The meta page of the index while it is empty. From then on only the meta page counts, so a
// changed option takes effect at the next REINDEX.
Meta initial_meta(Relation index);

// Callbacks of the access method. They raise PostgreSQL errors.
bytea* parse_options(Datum options, bool validate);
bool validate_operator_class(Oid operator_class);

}  // namespace tendril::hnsw
