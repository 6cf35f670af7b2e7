// The table <graph>.history, which has a row for each revision of a node or a relationship.
#pragma once

#include "access/recording.h"

namespace tendril::access {

namespace history_column {
inline constexpr int kind = 0, id = 1, revision = 2, operation = 3, time = 4, role = 5, reason = 6,
                     state = 7;
}

const SideLayout& history_layout();
const Recording& history_recording();

bool is_tombstone(const SideRow& revision);
EntityState state_in_revision(const SideRow& revision);

// Defines tendril.change_reason.
void define_history_settings();

}  // namespace tendril::access
