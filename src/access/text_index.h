// A graph's full-text indexes: a row's entry, searches, and the check of the one against the rows.
#pragma once

#include "fulltext/search/keys.h"
#include "graph/text_query.h"

#include "access/row.h"
#include "access/tables.h"
#include "storage/verify.h"

namespace tendril::access {

// A bytea[] in the current memory context.
Datum text_entry(const IndexDefinition& index, const Row& row);

// Calls `visit` with the id and the keys of each visible row that belongs in the index.
void scan_text_keys(Tables& tables, const IndexDefinition& index,
                    const std::function<void(int64_t, Array<std::string>)>& visit);

// Without `usable`, the index may lack rows that the snapshot sees, so every row is read.
Array<ScoredEntity> find_text(Tables& tables, const DeclaredIndex& index, bool usable,
                              const TextQuery& query);

void verify_text_index(Tables& tables, const DeclaredIndex& index, const storage::Report& report);

}  // namespace tendril::access
