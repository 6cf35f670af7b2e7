// Finds the entities nearest to a vector.
#pragma once

#include "access/tables.h"

namespace tendril::access {

// As Schema::nearest. Without `usable`, the index may lack rows that the snapshot sees, so every
// row is compared.
Array<ScoredEntity> find_nearest(Tables& tables, const DeclaredIndex& index, bool usable,
                                 std::span<const float> query, size_t k,
                                 std::optional<std::span<const int64_t>> among);

// As Schema::open_nearest. Between calls, the cursor holds only private memory.
std::unique_ptr<Cursor<ScoredEntity>> scan_nearest(Tables& tables, const DeclaredIndex& index,
                                                   bool usable, std::span<const float> query);

}  // namespace tendril::access
