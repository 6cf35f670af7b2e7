#include "procedures/csv_reader.h"

#include "value/interrupts.h"
#include "value/utf8.h"

namespace tendril::procedures {
namespace {

constexpr Fault bad_csv{"ExternalResourceFailed", "MalformedFile", "22P04"};
constexpr const char* save_as_utf8 = "Save the file as UTF-8, or load it with tendril import.";

// Stands for half a surrogate pair or half a unit, so that the field that holds it is refused.
constexpr char never_in_utf8 = '\xFF';

}  // namespace

CsvReader::CsvReader(InputFile& file, std::string name, std::string delimiter)
    : file_(file),
      name_(std::move(name)),
      delimiter_(std::move(delimiter)),
      plain_stops_{delimiter_[0], '\r', '\n'} {
  read_start();
}

std::string CsvReader::place() const {
  return "file \"" + name_ + "\", line " + std::to_string(record_line_) + ": ";
}

Error CsvReader::malformed(const std::string& cause) const { return {bad_csv, place() + cause}; }

void CsvReader::read_start() {
  read_more();
  if (text_.starts_with("\x1F\x8B") || text_.starts_with("PK\3\4")) {
    throw malformed("the file is compressed").with_hint("Unpack it first.");
  }
  if (text_.starts_with("\xFF\xFE") || text_.starts_with("\xFE\xFF")) {
    encoding_ = text_[0] == '\xFF' ? Encoding::Utf16Little : Encoding::Utf16Big;
    decode_utf16(std::exchange(text_, {}));
  }
  accept("\xEF\xBB\xBF");
}

void CsvReader::read_more() {
  check_interrupts();
  text_.erase(0, std::exchange(at_, 0));
  const std::string_view bytes(block_.data(), file_.read(block_));
  ended_ = bytes.size() < block_.size();
  if (encoding_ == Encoding::Utf8) {
    text_ += bytes;
  } else {
    decode_utf16(bytes);
  }
}

void CsvReader::decode_utf16(std::string_view bytes) {
  const size_t high = encoding_ == Encoding::Utf16Little ? 1 : 0;
  for (size_t i = 0; i + 1 < bytes.size(); i += 2) {
    const char32_t unit = static_cast<unsigned char>(bytes[i + high]) << 8 |
                          static_cast<unsigned char>(bytes[i + 1 - high]);
    const bool is_low = unit >> 10 == 0xDC00 >> 10;
    const char32_t before = std::exchange(high_surrogate_, 0);
    if (is_low != (before != 0)) text_ += never_in_utf8;
    if (unit >> 10 == 0xD800 >> 10) {
      high_surrogate_ = unit;
    } else {
      utf8::append(is_low ? 0x10000 + ((before & 0x3FF) << 10) + (unit & 0x3FF) : unit, text_);
    }
  }
  if (ended_ && (bytes.size() % 2 != 0 || high_surrogate_ != 0)) text_ += never_in_utf8;
}

bool CsvReader::has(size_t count) {
  while (text_.size() - at_ < count && !ended_) read_more();
  return text_.size() - at_ >= count;
}

bool CsvReader::accept(std::string_view text) {
  if (!has(text.size()) || text_.compare(at_, text.size(), text) != 0) return false;
  at_ += text.size();
  return true;
}

bool CsvReader::accept_line_end() {
  if (!accept("\n") && !accept("\r\n") && !accept("\r")) return false;
  ++line_;
  return true;
}

bool CsvReader::at_end_of_field() {
  if (!has(1) || text_[at_] == '\r' || text_[at_] == '\n') return true;
  return has(delimiter_.size()) && text_.compare(at_, delimiter_.size(), delimiter_) == 0;
}

void CsvReader::read_until(std::string_view stops, TextBuffer& out) {
  while (has(1)) {
    const size_t stop = std::min(text_.find_first_of(stops, at_), text_.size());
    out << std::string_view(text_).substr(at_, stop - at_);
    at_ = stop;
    if (at_ < text_.size()) return;
  }
}

Value CsvReader::checked(std::string_view text) const {
  if (!utf8::is_valid(text)) {
    const std::string encoding = encoding_ == Encoding::Utf8 ? "UTF-8" : "UTF-16";
    throw malformed("the text is not valid " + encoding).with_hint(save_as_utf8);
  }
  // Every other byte of UTF-16 without its mark is one.
  if (text.find('\0') != std::string_view::npos) {
    throw malformed("the text holds a zero byte").with_hint(save_as_utf8);
  }
  return Value::string(text);
}

Value CsvReader::read_plain() {
  TextBuffer field;
  read_until(plain_stops_, field);
  while (!at_end_of_field()) {  // Only the first byte of the delimiter was there.
    field << text_[at_++];
    read_until(plain_stops_, field);
  }
  return field.view().empty() ? Value() : checked(field.view());
}

Value CsvReader::read_quoted() {
  TextBuffer field;
  while (true) {
    read_until("\"\r\n", field);
    if (accept("\"\"")) {
      field << '"';
    } else if (accept("\"")) {
      break;
    } else if (has(1)) {
      const std::string_view line_end = accept("\r\n")         ? "\r\n"
                                        : text_[at_++] == '\r' ? "\r"
                                                               : "\n";
      field << line_end;
      ++line_;
    } else {
      throw malformed("a quoted field does not end");
    }
  }
  if (!at_end_of_field()) {
    throw malformed("text follows the closing quote of a field")
        .with_hint("Check the FIELDTERMINATOR. Within a quoted field, write a quote as \"\".");
  }
  return checked(field.view());
}

bool CsvReader::next(ValueList& fields) {
  while (has(1)) {
    record_line_ = line_;
    fields.clear();
    bool is_quoted = false;
    do {
      is_quoted = accept("\"");
      fields.push_back(is_quoted ? read_quoted() : read_plain());
    } while (accept(delimiter_));
    accept_line_end();
    if (fields.size() > 1 || is_quoted) return true;
    const std::string_view only = fields[0].is_null() ? "" : fields[0].as_string();
    if (only.find_first_not_of(" \t") != std::string_view::npos) return true;
  }
  return false;
}

}  // namespace tendril::procedures
