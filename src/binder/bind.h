// From the syntax tree to the bound tree: resolves names, and refuses what Cypher forbids.
#pragma once

#include "binder/query.h"
#include "parser/ast.h"

namespace tendril {

// `text` is what was parsed. `lookup`, if set, finds procedures that are not built in.
bound::Statement bind(const ast::Statement& statement, std::string_view text,
                      const std::function<ProcedurePtr(std::string_view)>& lookup);

}  // namespace tendril
