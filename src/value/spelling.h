// Names that differ in case or by a slip of the finger.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace tendril {

// These two know only the case of ASCII letters, which is all that built-in names have.
bool equals_ignoring_case(std::string_view a, std::string_view b);
std::string ascii_lowercase(std::string_view text);

// The candidate that was most likely meant, if any is near enough to suggest.
std::optional<std::string> nearest_name(std::string_view misspelt,
                                        std::span<const std::string_view> candidates);

}  // namespace tendril
