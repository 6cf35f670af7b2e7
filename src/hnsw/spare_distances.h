// Spares a top-k query the distances that only its ORDER BY names.
#pragma once

namespace tendril::hnsw {

// Installs the planner's hook. Called once, at load.
void spare_hidden_distances();

}  // namespace tendril::hnsw
