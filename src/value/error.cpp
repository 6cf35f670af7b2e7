#include "value/error.h"

#include <algorithm>
#include <utility>

namespace tendril {
namespace {

bool starts_character(char byte) { return (static_cast<unsigned char>(byte) & 0xC0) != 0x80; }

size_t count_characters(std::string_view text) {
  return static_cast<size_t>(std::count_if(text.begin(), text.end(), starts_character));
}

// The start of the character that holds the byte at `offset`.
size_t character_start(std::string_view text, size_t offset) {
  while (offset > 0 && offset < text.size() && !starts_character(text[offset])) --offset;
  return std::min(offset, text.size());
}

}  // namespace

Error::Error(const Fault& fault, std::string message)
    : fault_(fault), message_(std::move(message)) {}

Error&& Error::with_detail(std::string detail) && {
  detail_ = std::move(detail);
  return std::move(*this);
}

Error&& Error::with_hint(std::string hint) && {
  hint_ = std::move(hint);
  return std::move(*this);
}

Error&& Error::at(size_t offset) && {
  offset_ = offset;
  return std::move(*this);
}

void Error::suggest_offset(size_t offset) {
  if (!offset_) offset_ = offset;
}

void Error::locate(std::string_view text) {
  if (!offset_ || !location_.empty()) return;
  constexpr size_t reach = 60;  // bytes of context on each side: a line can be megabytes long
  const size_t offset = character_start(text, *offset_);
  const std::string_view before = text.substr(0, offset);
  const size_t line_start = before.rfind('\n') + 1;
  const size_t line_end = std::min(text.find_first_of("\r\n", offset), text.size());
  const size_t from =
      offset - line_start > reach ? character_start(text, offset - reach) : line_start;
  const size_t to = line_end - offset > reach ? character_start(text, offset + reach) : line_end;

  std::string excerpt = from > line_start ? "..." : "";
  const size_t indent = excerpt.size() + count_characters(text.substr(from, offset - from));
  excerpt.append(text.substr(from, to - from)).append(to < line_end ? "..." : "");
  std::replace(excerpt.begin(), excerpt.end(), '\t', ' ');

  location_ = " at line " + std::to_string(std::count(before.begin(), before.end(), '\n') + 1) +
              ", column " + std::to_string(count_characters(before.substr(line_start)) + 1) + "\n" +
              excerpt + "\n" + std::string(indent, ' ') + "^";
}

std::string Error::describe() const {
  std::string text = std::string(fault_.kind) + ": " + fault_.code + location_;
  if (!detail_.empty()) text += "\n" + detail_;
  return text;
}

std::string in_quotes(std::string_view text) {
  constexpr size_t longest = 100;
  const size_t end = character_start(text, longest);
  return "\"" + std::string(text.substr(0, end)) + (end < text.size() ? "...\"" : "\"");
}

}  // namespace tendril
