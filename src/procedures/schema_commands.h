// Schema and SHOW commands run as procedures that have no name in the language.
#pragma once

#include "graph/schema.h"
#include "procedures/procedure.h"

namespace tendril {

// The arguments are the name, or null, and the OPTIONS map, or null.
ProcedurePtr create_index_command(IndexDefinition index, bool if_not_exists);
ProcedurePtr create_constraint_command(ConstraintDefinition constraint, bool if_not_exists);
// The argument is the name.
ProcedurePtr drop_index_command(bool if_exists);
ProcedurePtr drop_constraint_command(bool if_exists);

// What CREATE CONSTRAINT does, for callers that run no query.
void create_constraint(Schema& schema, ConstraintDefinition constraint, bool if_not_exists);

// `subject` is "INDEXES", "CONSTRAINTS", "FUNCTIONS" or "PROCEDURES". `filter` is the words before
// it in upper case, such as "VECTOR" or "NODE KEY", or empty. Throws for an unknown filter.
ProcedurePtr show_command(std::string_view subject, std::string_view filter);

}  // namespace tendril
