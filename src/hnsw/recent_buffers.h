// Remembers which shared buffer last held a block. A search pins hundreds of scattered pages, and
// the server's table of buffers would cost it a few cache misses for each.
#pragma once

#include "pg/buffer.h"

namespace tendril::hnsw {

pg::PinnedBuffer pin_recent(Relation relation, BlockNumber block);

// Starts to fetch what pin_recent() is likely to touch into the processor's cache.
// Returns where the page probably is, for prefetching only, or null.
const char* prefetch_recent(Relation relation, BlockNumber block);

}  // namespace tendril::hnsw
