// The operations on strings that need Unicode's tables.
#pragma once

#include <string_view>

#include "value/value.h"

namespace tendril::unicode {

// The full mappings, in no particular language: the upper case of "ß" is "SS".
Value to_upper(std::string_view text);
Value to_lower(std::string_view text);

// `form` is "NFC", "NFD", "NFKC" or "NFKD". Any other throws Error.
Value normalize(std::string_view text, std::string_view form);
bool is_normalized(std::string_view text, std::string_view form);

// No-break spaces do not count.
bool is_whitespace(char32_t code_point);

}  // namespace tendril::unicode
