// Reads the records of a CSV file, as RFC 4180 has them, in UTF-8 or in UTF-16 with a mark.
#pragma once

#include <array>
#include <string>

#include "procedures/input_file.h"
#include "value/error.h"
#include "value/text_buffer.h"

namespace tendril::procedures {

class CsvReader {
 public:
  // `delimiter` is one character, and neither a quote nor a line end.
  CsvReader(InputFile& file, std::string name, std::string delimiter);

  // Skips blank lines. An empty field is null unless it is quoted. False at the end.
  bool next(ValueList& fields);
  // The line on which the last record began.
  int64_t line() const { return record_line_; }
  // Begins a message about the last record.
  std::string place() const;

 private:
  enum class Encoding : uint8_t { Utf8, Utf16Little, Utf16Big };

  void read_start();
  void read_more();
  void decode_utf16(std::string_view bytes);
  // Whether so many bytes of text are left, which it makes available.
  bool has(size_t count);
  bool accept(std::string_view text);
  bool accept_line_end();
  bool at_end_of_field();
  // Appends the text up to the first of the bytes, or to the end of the file.
  void read_until(std::string_view stops, TextBuffer& out);
  Value read_plain();
  Value read_quoted();
  Value checked(std::string_view text) const;
  Error malformed(const std::string& cause) const;

  InputFile& file_;
  std::string name_;
  std::string delimiter_;
  std::string plain_stops_;
  Encoding encoding_ = Encoding::Utf8;
  char32_t high_surrogate_ = 0;  // whose other half is in the next block
  std::array<char, 16384> block_{};
  bool ended_ = false;
  std::string text_;  // about one block, as UTF-8
  size_t at_ = 0;
  int64_t line_ = 1;
  int64_t record_line_ = 1;
};

}  // namespace tendril::procedures
