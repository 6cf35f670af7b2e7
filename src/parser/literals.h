// The values of number, string and name tokens. Errors are located at `offset`, the token's start.
#pragma once

#include <string>
#include <string_view>

#include "value/value.h"

namespace tendril::parser {

// The sign is part of the number because the smallest integer has no positive counterpart.
int64_t integer_literal(std::string_view text, bool negative, size_t offset);
double float_literal(std::string_view text, size_t offset);
// The text includes its quotation marks.
Value string_literal(std::string_view text, size_t offset);
// The text may be in backticks.
std::string unquote_name(std::string_view text, size_t offset);

}  // namespace tendril::parser
