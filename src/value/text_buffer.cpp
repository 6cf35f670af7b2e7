#include "value/text_buffer.h"

#include <algorithm>

#include "value/faults.h"

namespace tendril {

void TextBuffer::grow(size_t size) {
  if (size > max_string_bytes) {
    throw Error(faults::limit_exceeded,
                "string exceeds the maximum of " + std::to_string(max_string_bytes) + " bytes");
  }
  const size_t capacity = std::min(std::max(size, 2 * charged_), max_string_bytes);
  memory::charge(capacity - charged_);
  charged_ = capacity;
  text_.reserve(capacity);
}

}  // namespace tendril
