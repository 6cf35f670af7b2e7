// The two tables of a graph's feed. `feed_changes` has the changes of each transaction, numbered
// from 1 within its batch. `feed_commits` gives each batch its range of positions.
#pragma once

#include "access/recording.h"

namespace tendril::access {

namespace change_column {
inline constexpr int batch = 0, ordinal = 1, operation = 2, kind = 3, id = 4, state = 5;
}
namespace commit_column {
inline constexpr int last_position = 0, changes = 1, batch = 2, time = 3;
}

const SideLayout& changes_layout();
const SideLayout& commits_layout();
const Recording& feed_recording();

}  // namespace tendril::access
