// The functions of strings. Positions and lengths count code points.
#include <algorithm>

#include "functions/families.h"
#include "value/faults.h"
#include "value/interrupts.h"
#include "value/text_buffer.h"
#include "value/text_search.h"
#include "value/unicode.h"
#include "value/utf8.h"

namespace tendril::functions {
namespace {

constexpr size_t nowhere = std::string_view::npos;

size_t count_argument(const Value& argument, std::string_view what) {
  if (argument.as_integer() < 0) {
    throw Error(faults::out_of_range, std::string(what) + " cannot be negative");
  }
  return static_cast<size_t>(argument.as_integer());
}

std::string_view first(std::string_view text, size_t count) {
  return text.substr(0, utf8::prefix_size(text, count));
}

std::string_view after(std::string_view text, size_t count) {
  return text.substr(utf8::prefix_size(text, count));
}

Value left(Arguments arguments) {
  const size_t count = count_argument(arguments[1], "the length of left()");
  return Value::string(first(arguments[0].as_string(), count));
}

Value right(Arguments arguments) {
  const size_t count = count_argument(arguments[1], "the length of right()");
  const std::string_view text = arguments[0].as_string();
  return Value::string(after(text, std::max(utf8::length(text), count) - count));
}

Value substring(Arguments arguments) {
  const std::string_view rest =
      after(arguments[0].as_string(), count_argument(arguments[1], "the start of substring()"));
  if (arguments.size() == 2) return Value::string(rest);
  return Value::string(first(rest, count_argument(arguments[2], "the length of substring()")));
}

// Whitespace, or else the characters of the second argument.
bool is_trimmed(std::string_view character, Arguments arguments) {
  check_interrupts();
  if (arguments.size() > 1) return find_text(arguments[1].as_string(), character) != nowhere;
  size_t offset = 0;
  return unicode::is_whitespace(utf8::next(character, offset));
}

template <bool Leading, bool Trailing>
Value trim(Arguments arguments) {
  std::string_view text = arguments[0].as_string();
  while (Leading && !text.empty() && is_trimmed(first(text, 1), arguments)) text = after(text, 1);
  while (Trailing && !text.empty()) {
    size_t start = text.size() - 1;
    while (start > 0 && utf8::is_continuation(text[start])) --start;
    if (!is_trimmed(text.substr(start), arguments)) break;
    text = text.substr(0, start);
  }
  return Value::string(text);
}

Value replace(Arguments arguments) {
  std::string_view text = arguments[0].as_string();
  const std::string_view search = arguments[1].as_string();
  TextBuffer result;
  for (size_t at = find_text(text, search); at != nowhere; at = find_text(text, search)) {
    check_interrupts();
    result << text.substr(0, at) << arguments[2].as_string();
    text.remove_prefix(at + search.size());
    // The empty string is found before each character and at the end.
    if (!search.empty()) continue;
    if (text.empty()) break;
    result << first(text, 1);
    text = after(text, 1);
  }
  return (result << text).to_value();
}

struct Delimiter {
  std::string_view text;
  size_t next;  // where it next occurs, as far as is known

  // The empty string occurs between any two characters.
  void search(std::string_view whole, size_t from) {
    if (!text.empty()) {
      next = find_text(whole, text, from);
    } else {
      next = from + utf8::prefix_size(whole.substr(from), 1);
      if (next == whole.size()) next = nowhere;
    }
  }
};

Value split_at(std::string_view text, Array<Delimiter> delimiters) {
  ValueList parts;
  for (size_t start = 0;;) {
    Delimiter nearest{"", nowhere};
    for (Delimiter& delimiter : delimiters) {
      check_interrupts();
      if (delimiter.next <= start) delimiter.search(text, start);
      if (delimiter.next < nearest.next) nearest = delimiter;
    }
    parts.push_back(Value::string(text.substr(start, nearest.next - start)));
    if (nearest.next == nowhere) return Value::list(std::move(parts));
    start = nearest.next + nearest.text.size();
  }
}

Value split(Arguments arguments) {
  const ListView given =
      arguments[1].is(Type::List) ? arguments[1].as_list() : ListView(arguments.subspan(1));
  Array<Delimiter> delimiters;
  for (size_t i = 0; i < given.size(); ++i) {
    if (given[i].is_null()) return {};
    if (!given[i].is(Type::String)) {
      throw Error(faults::argument_type, "the delimiters of split() must be strings, not " +
                                             std::string(type_name(given[i].type())));
    }
    delimiters.push_back({given.items()[i].as_string(), 0});
  }
  return split_at(arguments[0].as_string(), std::move(delimiters));
}

Value to_lower(Arguments arguments) { return unicode::to_lower(arguments[0].as_string()); }
Value to_upper(Arguments arguments) { return unicode::to_upper(arguments[0].as_string()); }

Value normalize(Arguments arguments) {
  return unicode::normalize(arguments[0].as_string(),
                            arguments.size() > 1 ? arguments[1].as_string() : "NFC");
}

}  // namespace

Family string_functions() {
  using enum Type;
  return {
      {"btrim", {String, String}, 1, String, pure<trim<true, true>>},
      {"left", {String, Integer}, 2, String, pure<left>},
      {"lower", {String}, 1, String, pure<to_lower>},
      {"ltrim", {String, String}, 1, String, pure<trim<true, false>>},
      {"normalize", {String, String}, 1, String, pure<normalize>},
      {"replace", {String, String, String}, 3, String, pure<replace>},
      {"right", {String, Integer}, 2, String, pure<right>},
      {"rtrim", {String, String}, 1, String, pure<trim<false, true>>},
      {"split", {String, {String, List}}, 2, List, pure<split>},
      {"substring", {String, Integer, Integer}, 2, String, pure<substring>},
      {"toLower", {String}, 1, String, pure<to_lower>},
      {"toUpper", {String}, 1, String, pure<to_upper>},
      {"trim", {String}, 1, String, pure<trim<true, true>>},
      {"upper", {String}, 1, String, pure<to_upper>},
  };
}

}  // namespace tendril::functions
