// Who may do what with a graph. The answers are never cached.
#pragma once

#include "access/tables.h"

extern "C" {
#include <nodes/parsenodes.h>
}

namespace tendril::access {

// Before any lock is taken, so that nobody can block a graph which they may not use. For a write
// it is enough that one table allows it: require_table_right() follows once the table is known.
void require_rights(const GraphId& graph, const Access& access);
void require_table_right(Oid table, AclMode right);
void require_ownership(const GraphId& graph);
// The store's pages know nothing of policies, so a query that they would restrict is refused.
void refuse_row_security(const Tables& tables);

Oid owner_of(Oid relation);

}  // namespace tendril::access
