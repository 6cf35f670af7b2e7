#include "parser/literals.h"

#include <charconv>
#include <cmath>
#include <limits>

#include "value/faults.h"
#include "value/number_text.h"
#include "value/utf8.h"

namespace tendril::parser {
namespace {

constexpr Fault invalid_number{"SyntaxError", "InvalidNumberLiteral", "42601"};
constexpr Fault integer_overflow{"SyntaxError", "IntegerOverflow", "22003"};
constexpr Fault float_overflow{"SyntaxError", "FloatingPointOverflow", "22003"};
constexpr Fault invalid_escape{"SyntaxError", "InvalidUnicodeLiteral", "22025"};

Error bad_number(std::string_view text, size_t offset) {
  return Error(invalid_number, "invalid number " + in_quotes(text)).at(offset);
}

// Drops each underscore that stands before a digit. Any other makes the number invalid.
std::string without_separators(std::string_view text) {
  std::string digits;
  for (size_t i = 0; i < text.size(); ++i) {
    const bool separates = text[i] == '_' && i + 1 < text.size() &&
                           std::isxdigit(static_cast<unsigned char>(text[i + 1])) != 0;
    if (!separates) digits += text[i];
  }
  return digits;
}

std::optional<char32_t> hex_digits(std::string_view text, size_t from, size_t count) {
  if (from + count > text.size()) return std::nullopt;
  uint32_t value = 0;
  const char* end = text.data() + from + count;
  if (std::from_chars(text.data() + from, end, value, 16).ptr != end) return std::nullopt;
  return value;
}

// Decodes the \uXXXX, surrogate pair or \UXXXXXXXX at `i`, and returns its size.
size_t append_unicode_escape(std::string_view text, size_t i, size_t offset, std::string& out) {
  const size_t digits = text[i + 1] == 'u' ? 4 : 8;
  size_t size = 2 + digits;
  std::optional<char32_t> code = hex_digits(text, i + 2, digits);
  if (code && *code >= 0xD800 && *code < 0xDC00 && text.substr(i + size).starts_with("\\u")) {
    const char32_t low = hex_digits(text, i + size + 2, 4).value_or(0);
    if (low >= 0xDC00 && low < 0xE000) {
      code = 0x10000 + ((*code - 0xD800) << 10) + (low - 0xDC00);
      size += 6;
    }
  }
  if (!code || *code > 0x10FFFF || (*code >= 0xD800 && *code < 0xE000)) {
    throw Error(invalid_escape, "invalid Unicode escape")
        .with_hint(R"(Write \uXXXX for a character, or \\ for a backslash.)")
        .at(offset + i);
  }
  utf8::append(*code, out);
  return size;
}

std::optional<char> escaped_character(char letter) {
  switch (letter) {
    case 't': return '\t';
    case 'b': return '\b';
    case 'n': return '\n';
    case 'r': return '\r';
    case 'f': return '\f';
    case '\'':
    case '"':
    case '\\': return letter;
    default: return std::nullopt;
  }
}

}  // namespace

int64_t integer_literal(std::string_view text, bool negative, size_t offset) {
  const bool hexadecimal = text.starts_with("0x");
  const bool octal = text.starts_with("0o");
  const std::string digits = without_separators(text.substr(hexadecimal || octal ? 2 : 0));
  const int base = hexadecimal ? 16 : octal ? 8 : 10;
  uint64_t magnitude = 0;
  const char* end = digits.data() + digits.size();
  const auto [stop, status] = std::from_chars(digits.data(), end, magnitude, base);
  if (digits.empty() || stop != end) throw bad_number(text, offset);
  if (base == 10 && digits.size() > 1 && digits[0] == '0') {
    throw bad_number(text, offset).with_hint("Drop the leading zero, or write 0o for octal.");
  }
  const uint64_t largest = uint64_t{std::numeric_limits<int64_t>::max()} + (negative ? 1 : 0);
  if (status != std::errc() || magnitude > largest) {
    throw Error(integer_overflow, "integer " + in_quotes(text) + " is out of range")
        .with_hint("Integers have 64 bits. Write a larger number as a float.")
        .at(offset);
  }
  return static_cast<int64_t>(negative ? 0 - magnitude : magnitude);
}

double float_literal(std::string_view text, size_t offset) {
  const std::optional<double> number = parse_float(without_separators(text));
  if (!number) throw bad_number(text, offset);
  if (std::isinf(*number)) {
    throw Error(float_overflow, "float " + in_quotes(text) + " is out of range").at(offset);
  }
  return *number;
}

Value string_literal(std::string_view text, size_t offset) {
  text.remove_suffix(1);
  if (text.find('\\') == std::string_view::npos) return Value::string(text.substr(1));
  std::string out;
  for (size_t i = 1; i < text.size();) {
    const char escaped = text[i] == '\\' ? text[i + 1] : '\0';
    if (escaped == 'u' || (escaped == 'U' && hex_digits(text, i + 2, 8))) {
      i += append_unicode_escape(text, i, offset, out);
    } else if (const std::optional<char> character = escaped_character(escaped)) {
      out += *character;
      i += 2;
    } else {
      out += text[i++];  // also a backslash, as in Neo4j, so that '\d+' is a regular expression
    }
  }
  return Value::string(out);
}

std::string unquote_name(std::string_view text, size_t offset) {
  if (!text.starts_with('`')) return std::string(text);
  text.remove_suffix(1);
  std::string name;
  for (size_t i = 1; i < text.size();) {
    if (text.substr(i).starts_with("\\u") && hex_digits(text, i + 2, 4)) {
      i += append_unicode_escape(text, i, offset, name);
    } else {
      name += text[i];
      i += text[i] == '`' ? 2 : 1;
    }
  }
  if (name.find('\0') != std::string::npos) {
    throw Error(faults::unexpected_syntax, "a name cannot hold the character U+0000").at(offset);
  }
  return name;
}

}  // namespace tendril::parser
