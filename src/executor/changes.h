// SET and REMOVE for one row of the frame.
#pragma once

#include "executor/context.h"

namespace tendril::executor {

// The items take effect one after another. Those in a row that change one entity are written as one
// change, unless one of them reads the graph: it then locks its entity first, and so loses no
// update.
void apply_set(const bound::Set& set, Context& context, size_t row);

// Whether the SET changes that entity alone, and cannot read it.
bool can_preview(const bound::Set& set, Slot entity);
// For such a SET: its change, unless that depends on the graph.
std::optional<Change> preview_set(const bound::Set& set, Context& context, size_t row);

}  // namespace tendril::executor
