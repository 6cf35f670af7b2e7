// Appends a run of new ids to a primary key, a leaf page at a time.
#pragma once

#include <span>

#include "pg/postgres.h"

extern "C" {
#include <executor/tuptable.h>
#include <utils/relcache.h>
}

namespace tendril::access {

// Fewer entries take less WAL in records of their own than in an image of their page.
inline constexpr size_t shortest_key_run = 64;

// `index` is a B-tree on the id alone, and the rows are in the table, with their ids extracted.
// Adds entries for as many of the leading rows as ascend from the index's greatest id and fit its
// last leaf. Returns how many, which is zero or at least shortest_key_run.
size_t append_key_run(Relation index, std::span<TupleTableSlot* const> rows);

}  // namespace tendril::access
