// From Cypher text to the syntax tree. ANTLR's types stay behind this header.
#pragma once

#include <string_view>
#include <vector>

#include "parser/ast.h"

namespace tendril {

// How deep brackets, subqueries and chains of operators other than AND, OR and XOR may nest.
inline constexpr size_t max_nesting = 1000;

// Parses one statement, which may end in `;`. Throws Error with an offset. The tree is never so
// deep that destroying it could overflow the stack.
ast::Statement parse(std::string_view text);

// Splits a script at each `;` outside strings, names and comments, and drops empty statements.
std::vector<std::string_view> split_statements(std::string_view script);

}  // namespace tendril
