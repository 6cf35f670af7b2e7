// Stands in for the short form's graph until a write makes it.
#pragma once

#include "graph/store.h"

namespace tendril::extension {

// It has no nodes, relationships or indexes, and takes no writes.
Store& empty_store();

}  // namespace tendril::extension
