// Removes dead rows from an index, mends the graph, and frees slots for reuse.
#pragma once

#include "pg/postgres.h"

extern "C" {
#include <access/genam.h>
}

namespace tendril::hnsw {

// Adds the rows that it removed to `statistics`, and sets the other figures there.
void vacuum(const IndexVacuumInfo& info, IndexBulkDeleteResult& statistics,
            IndexBulkDeleteCallback is_dead, void* callback_state);

}  // namespace tendril::hnsw
