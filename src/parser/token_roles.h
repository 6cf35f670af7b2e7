// Settles, before parsing, each choice that the parser could make only by looking far ahead.
//
// Whether `(a)` is a value or a node shows only after its closing parenthesis, and whether `not` is
// an operator or a variable only from what follows. ANTLR would find out by simulating both
// readings, in time quadratic in the nesting, and would cache the simulation for the life of the
// process. Here brackets are already paired, so all such choices together take linear time.
#pragma once

#include "parser/tokenizer.h"

namespace tendril::parser {

// Changes types to the roles that grammar/CypherLexer.g4 lists.
void assign_roles(Tokens& tokens);

}  // namespace tendril::parser
