// Strings as sequences of code points. All but is_valid() expect valid UTF-8.
#pragma once

#include <string>
#include <string_view>

namespace tendril::utf8 {

// No overlong form, no surrogate, nothing past U+10FFFF.
bool is_valid(std::string_view text);

inline bool is_continuation(char byte) { return (static_cast<unsigned char>(byte) & 0xC0) == 0x80; }
bool is_ascii(std::string_view text);
size_t length(std::string_view text);
// The size in bytes of the first `count` code points, or of the text if it has fewer.
size_t prefix_size(std::string_view text, size_t count);
// The code point at `offset`, which is moved past it.
char32_t next(std::string_view text, size_t& offset);
void append(char32_t code_point, std::string& out);

}  // namespace tendril::utf8
