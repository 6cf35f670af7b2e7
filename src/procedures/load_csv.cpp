#include "procedures/load_csv.h"

#include <algorithm>
#include <charconv>

#include "procedures/csv_reader.h"
#include "value/faults.h"
#include "value/interrupts.h"
#include "value/spelling.h"
#include "value/utf8.h"

namespace tendril {

std::unique_ptr<InputFile> (*open_input_file)(const std::string& path) = nullptr;

namespace {

std::string percent_decoded(std::string_view text) {
  std::string decoded;
  for (size_t i = 0; i < text.size(); ++i) {
    const std::string_view digits = text.substr(i + 1, 2);
    unsigned char byte = 0;
    const bool is_escape =
        text[i] == '%' && digits.size() == 2 &&
        std::from_chars(digits.begin(), digits.end(), byte, 16).ptr == digits.end();
    decoded += is_escape ? static_cast<char>(byte) : text[i];
    if (is_escape) i += 2;
  }
  return decoded;
}

std::string path_of_url(const Value& argument) {
  constexpr size_t longest_url = 16384;
  if (argument.is_null()) throw Error(faults::invalid_argument, "cannot load CSV from null");
  const std::string_view url = argument.as_string();
  if (url.size() > longest_url) throw Error(faults::limit_exceeded, "the URL is too long");

  std::string_view rest = equals_ignoring_case(url.substr(0, 5), "file:") ? url.substr(5) : "";
  if (rest.starts_with("///")) {
    rest.remove_prefix(2);
  } else if (equals_ignoring_case(rest.substr(0, 12), "//localhost/")) {
    rest.remove_prefix(11);
  } else if (rest.starts_with("//") || !rest.starts_with('/')) {
    throw Error(faults::not_supported, "cannot load CSV from " + in_quotes(url))
        .with_hint("Only the server's own files can be read, as in 'file:///srv/people.csv'.");
  }
  std::string path = percent_decoded(rest);
  if (!utf8::is_valid(path) || path.find('\0') != std::string::npos) {
    throw Error(faults::invalid_argument, "the URL does not spell a path in UTF-8");
  }
  return path;
}

class CsvRows final : public Procedure::Stream {
 public:
  CsvRows(const std::string& path, bool with_headers, const std::string& delimiter)
      : file_(open_input_file(path)),
        reader_(*file_, path, delimiter),
        path_(Value::string(path)),
        with_headers_(with_headers) {
    if (with_headers && reader_.next(headers_)) check_headers();
  }

  bool next(ValueList& cells) override {
    ValueList fields;
    if (!reader_.next(fields)) return false;
    cells.push_back(with_headers_ ? by_header(fields) : Value::list(std::move(fields)));
    cells.push_back(path_);
    cells.push_back(Value::integer(reader_.line()));
    return true;
  }

 private:
  void check_headers() {
    if (headers_.size() == 1 &&
        headers_[0].as_string().find_first_of(",;\t|") != std::string::npos) {
      warn("the header is the one column " + in_quotes(headers_[0].as_string()),
           "Name the delimiter with FIELDTERMINATOR.");
    }
    const auto is_named = [](const Value& header) { return !header.is_null(); };
    if (std::ssize(by_header(headers_).as_map()) < std::ranges::count_if(headers_, is_named)) {
      warn("two columns have the same name", "The last one counts.");
    }
  }

  // As in Neo4j, a missing field is null, and one without a header is dropped.
  Value by_header(const ValueList& fields) {
    MapEntries entries;
    for (size_t i = 0; i < std::max(headers_.size(), fields.size()); ++i) {
      check_interrupts();
      if (i < headers_.size() && !headers_[i].is_null()) {
        entries.push_back({headers_[i], i < fields.size() ? fields[i] : Value()});
      } else if (i < fields.size() && !fields[i].is_null() && !std::exchange(has_dropped_, true)) {
        warn("field " + std::to_string(i + 1) + " has no header, and is dropped",
             "A field that holds the delimiter needs quotes. Later lines are not reported.");
      }
    }
    return Value::map(std::move(entries));
  }

  void warn(const std::string& message, const std::string& hint) {
    file_->warn(reader_.place() + message, hint);
  }

  std::unique_ptr<InputFile> file_;
  procedures::CsvReader reader_;
  Value path_;
  bool with_headers_;
  ValueList headers_;
  bool has_dropped_ = false;
};

}  // namespace

ProcedurePtr load_csv_command(bool with_headers, const std::string& delimiter) {
  if (utf8::length(delimiter) != 1 || delimiter.find_first_of("\"\r\n") != std::string::npos) {
    throw Error(faults::unexpected_syntax,
                "FIELDTERMINATOR must be one character, and not a quote or a line end");
  }
  return std::make_shared<const Procedure>(Procedure{
      .name = "LOAD CSV",
      .parameters = {{"url", Type::String}},
      .columns = {{"row", with_headers ? Type::Map : Type::List},
                  {"file()", Type::String},
                  {"linenumber()", Type::Integer}},
      .open = [=](Arguments arguments) {
        if (open_input_file == nullptr) throw Error(faults::not_supported, "no file can be read");
        return std::make_unique<CsvRows>(path_of_url(arguments[0]), with_headers, delimiter);
      }});
}

}  // namespace tendril
