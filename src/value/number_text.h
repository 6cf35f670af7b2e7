// Numbers as text.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace tendril {

// The fewest digits that read back exactly, always with a decimal point, as in Neo4j: 1.0, 0.001,
// 1.0E7, 1.5E-4; or NaN, Infinity, -Infinity.
std::string format_float(double number);
std::string format_float(float number);

// The whole text must be the number, in decimal, with an optional sign.
std::optional<int64_t> parse_integer(std::string_view text);
// Also takes NaN and Infinity. What is too large becomes infinite, and what is too small zero.
std::optional<double> parse_float(std::string_view text);

}  // namespace tendril
