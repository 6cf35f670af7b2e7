// Lets CALL run an SQL function of the graph's own schema, named as the procedure is:
// graph."my.procedure"(...). It runs as a SELECT would, so with the caller's rights.
#pragma once

#include <string_view>

#include "procedures/procedure.h"

#include "pg/postgres.h"

namespace tendril::extension {

// Null if the schema has no such function.
ProcedurePtr find_sql_procedure(Oid schema, std::string_view name);

}  // namespace tendril::extension
