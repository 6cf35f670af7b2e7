// What the planner may know of the procedures that rank by text.
#pragma once

#include "procedures/procedure.h"

namespace tendril {

// If the procedure yields an entity and a score, best first, and can stop early: the same with the
// further arguments LIMIT and, if `skips`, SKIP. It yields at least the rows that those reach, and
// all that tie with the last of them. Otherwise null.
ProcedurePtr with_row_limit(const Procedure& procedure, bool skips);

}  // namespace tendril
