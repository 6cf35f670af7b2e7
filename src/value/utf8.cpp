#include "value/utf8.h"

#include <unicode/utf8.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>

namespace tendril::utf8 {
namespace {

// Negative if the bytes there are not a code point.
UChar32 read(std::string_view text, size_t& offset) {
  UChar32 code_point = 0;
  U8_NEXT(text.data(), offset, text.size(), code_point);
  return code_point;
}

}  // namespace

bool is_ascii(std::string_view text) {
  uint64_t bits = 0;
  for (uint64_t word = 0; text.size() >= sizeof word; text.remove_prefix(sizeof word)) {
    std::memcpy(&word, text.data(), sizeof word);
    bits |= word;
  }
  for (const char byte : text) bits |= static_cast<unsigned char>(byte);
  return (bits & 0x8080808080808080U) == 0;
}

bool is_valid(std::string_view text) {
  if (is_ascii(text)) return true;
  for (size_t offset = 0; offset < text.size();) {
    if (read(text, offset) < 0) return false;
  }
  return true;
}

size_t length(std::string_view text) {
  if (is_ascii(text)) return text.size();
  return text.size() -
         static_cast<size_t>(std::count_if(text.begin(), text.end(), is_continuation));
}

size_t prefix_size(std::string_view text, size_t count) {
  for (size_t offset = 0; offset < text.size(); ++offset) {
    if (!is_continuation(text[offset]) && count-- == 0) return offset;
  }
  return text.size();
}

char32_t next(std::string_view text, size_t& offset) {
  const UChar32 code_point = read(text, offset);
  return code_point < 0 ? U'\uFFFD' : static_cast<char32_t>(code_point);
}

void append(char32_t code_point, std::string& out) {
  std::array<char, U8_MAX_LENGTH> bytes{};
  size_t size = 0;
  U8_APPEND_UNSAFE(bytes, size, code_point);
  out.append(bytes.data(), size);
}

}  // namespace tendril::utf8
