// The exception that reports a fault in a query, its data or its arguments.
#pragma once

#include <cstddef>
#include <exception>
#include <optional>
#include <string>
#include <string_view>

namespace tendril {

// A class of error: its kind and code in the openCypher TCK's words, and its SQLSTATE.
struct Fault {
  const char* kind;
  const char* code;
  const char* sqlstate;
};

class Error : public std::exception {
 public:
  Error(const Fault& fault, std::string message);

  // These chain: throw Error(...).at(offset).with_hint(...).
  Error&& with_detail(std::string detail) &&;
  Error&& with_hint(std::string hint) &&;
  Error&& at(size_t offset) &&;

  // Sets the byte offset into the query text, unless a more exact one is already known.
  void suggest_offset(size_t offset);
  // Turns the offset into a line, a column and an excerpt with a caret. The first call counts.
  void locate(std::string_view text);

  const char* what() const noexcept override { return message_.c_str(); }
  const Fault& fault() const { return fault_; }
  const std::string& hint() const { return hint_; }
  std::optional<size_t> offset() const { return offset_; }
  // "Kind: Code", then the location and the detail where there are any.
  std::string describe() const;

 private:
  Fault fault_;
  std::string message_;
  std::string detail_;
  std::string hint_;
  std::string location_;
  std::optional<size_t> offset_;
};

// A name or a piece of text in double quotes for a message, cut short if it is long.
std::string in_quotes(std::string_view text);

}  // namespace tendril
