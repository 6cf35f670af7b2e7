// Checking a graph's two stores against their rows, and against each other.
#pragma once

#include <functional>
#include <string>

#include "pg/guard.h"

extern "C" {
#include <utils/relcache.h>
#include <utils/snapshot.h>
}

namespace tendril::storage {

using Report = std::function<void(const std::string& inconsistency)>;

// Calls `report`, with no buffer locked, once for each inconsistency. Needs an MVCC snapshot and
// only AccessShareLock: it runs beside writers and VACUUM, and on a standby.
void verify_stores(Relation nodes, Relation relationships, Snapshot snapshot, const Report& report);

}  // namespace tendril::storage
