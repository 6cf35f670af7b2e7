// Words for a syntax error: what was found, what was expected, and what was probably meant.
#pragma once

#include <Vocabulary.h>

#include <vector>

#include "parser/tokenizer.h"
#include "value/error.h"

namespace tendril::parser {

// `expected` holds the token types that could have stood in place of `found`.
Error syntax_error(const Tokens& tokens, const Token& found, const std::vector<size_t>& expected,
                   const antlr4::dfa::Vocabulary& vocabulary);

}  // namespace tendril::parser
