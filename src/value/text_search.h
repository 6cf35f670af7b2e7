// Finding a string or a regular expression in a string.
#pragma once

#include <string_view>

namespace tendril {

// As std::string_view::find, but in linear time.
size_t find_text(std::string_view text, std::string_view part, size_t from = 0);

// Whether the whole text matches. Throws Error for an invalid pattern.
bool matches_pattern(std::string_view text, std::string_view pattern);

}  // namespace tendril
