// Builds an index over the rows that a table already has.
#pragma once

#include <cstdint>

#include "pg/postgres.h"

extern "C" {
#include <access/genam.h>
#include <nodes/execnodes.h>
}

namespace tendril::hnsw {

IndexBuildResult build(Relation table, Relation index, IndexInfo* info);

// Writes what an unlogged index is reset to after a crash.
void build_init_fork(Relation index);

// For pg_stat_progress_create_index. Null for a number that is not one of ours.
const char* build_phase_name(int64_t phase);

}  // namespace tendril::hnsw
