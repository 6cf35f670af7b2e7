#include "value/number_text.h"

#include <array>
#include <charconv>
#include <cmath>
#include <limits>

namespace tendril {
namespace {

template <class Float>
std::string format_shortest(Float number) {
  if (std::isnan(number)) return "NaN";
  if (std::isinf(number)) return number < 0 ? "-Infinity" : "Infinity";
  const double size = std::fabs(number);
  const bool plain = size == 0 || (size >= 1e-3 && size < 1e7);
  std::array<char, 40> buffer{};
  const char* end = std::to_chars(buffer.begin(), buffer.end(), number,
                                  plain ? std::chars_format::fixed : std::chars_format::scientific)
                        .ptr;
  const std::string_view printed(buffer.cbegin(), end);
  const size_t exponent = printed.find('e');
  std::string text(printed.substr(0, exponent));
  if (text.find('.') == std::string::npos) text += ".0";
  if (plain) return text;
  return text + "E" + std::to_string(parse_integer(printed.substr(exponent + 1)).value_or(0));
}

bool is_decimal_digit(char c) { return c >= '0' && c <= '9'; }

// For a number that no float can hold: whether it is too large rather than too small.
bool is_huge(std::string_view text) {
  const size_t mark = std::min(text.find_first_of("eE"), text.size());
  const auto point = static_cast<int64_t>(std::min(text.find('.'), mark));
  const auto first_digit = static_cast<int64_t>(text.find_first_of("123456789"));
  if (mark == text.size()) return first_digit < point;
  const std::string_view exponent = text.substr(mark + 1);
  const std::optional<int64_t> power = parse_integer(exponent);
  return power ? *power > first_digit - point : !exponent.starts_with('-');
}

}  // namespace

std::string format_float(double number) { return format_shortest(number); }
std::string format_float(float number) { return format_shortest(number); }

std::optional<int64_t> parse_integer(std::string_view text) {
  if (text.size() > 1 && text[0] == '+' && is_decimal_digit(text[1])) text.remove_prefix(1);
  int64_t number = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), number);
  if (error != std::errc() || end != text.end()) return std::nullopt;
  return number;
}

std::optional<double> parse_float(std::string_view text) {
  constexpr double infinity = std::numeric_limits<double>::infinity();
  const double sign = text.starts_with('-') ? -1 : 1;
  if (text.starts_with('-') || text.starts_with('+')) text.remove_prefix(1);
  if (text == "NaN") return std::numeric_limits<double>::quiet_NaN();
  if (text == "Infinity") return sign * infinity;
  if (text.empty() || (!is_decimal_digit(text[0]) && text[0] != '.')) return std::nullopt;
  double number = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), number);
  if (end != text.end()) return std::nullopt;
  if (error == std::errc::result_out_of_range) number = is_huge(text) ? infinity : 0;
  return sign * number;
}

}  // namespace tendril
