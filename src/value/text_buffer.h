// A string under construction, which counts against the query's memory and the limit on strings.
#pragma once

#include <string>
#include <string_view>

#include "value/value.h"

namespace tendril {

class TextBuffer {
 public:
  TextBuffer() = default;
  TextBuffer(const TextBuffer&) = delete;
  TextBuffer& operator=(const TextBuffer&) = delete;
  ~TextBuffer() { memory::refund(charged_); }

  TextBuffer& operator<<(std::string_view part) {
    if (text_.size() + part.size() > charged_) grow(text_.size() + part.size());
    text_.append(part);
    return *this;
  }
  TextBuffer& operator<<(char byte) { return *this << std::string_view(&byte, 1); }

  std::string_view view() const { return text_; }
  Value to_value() const { return Value::string(text_); }
  std::string take() { return std::move(text_); }

 private:
  void grow(size_t size);

  std::string text_;
  size_t charged_ = 0;
};

}  // namespace tendril
