// The callbacks in which the two table access methods differ from the heap. They are called from
// C, and raise PostgreSQL errors.
#pragma once

#include "pg/guard.h"

extern "C" {
#include <access/tableam.h>
}

namespace tendril::storage {

inline const TableAmRoutine& heap_methods() { return *GetHeapamTableAmRoutine(); }

void install_row_changes(TableAmRoutine& methods);
void install_index_scans(TableAmRoutine& methods);
void install_rewrite(TableAmRoutine& methods);
void install_vacuum(TableAmRoutine& methods);

}  // namespace tendril::storage
