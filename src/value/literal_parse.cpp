// Reads the text form of values.
#include <charconv>
#include <cmath>

#include "value/interrupts.h"
#include "value/literal.h"
#include "value/moment.h"
#include "value/number_text.h"
#include "value/point.h"
#include "value/soundness.h"
#include "value/spelling.h"
#include "value/temporal_text.h"
#include "value/text_buffer.h"
#include "value/utf8.h"

namespace tendril {
namespace {

constexpr Fault invalid_literal{"ArgumentError", "InvalidTextRepresentation", "22P02"};

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool is_name_part(char c) {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_' || is_digit(c) ||
         static_cast<unsigned char>(c) >= 0x80;
}

class LiteralReader {
 public:
  explicit LiteralReader(std::string_view text) : text_(text) {}

  Value read_all() {
    if (!utf8::is_valid(text_)) throw Error(invalid_literal, "value is not valid UTF-8");
    Value value = read(0);
    skip_space();
    if (at_ < text_.size()) fail("Expected the end of the value.");
    return value;
  }

 private:
  [[noreturn]] void fail(std::string detail) const {
    Error error(invalid_literal, "invalid input syntax for a Cypher value: " + in_quotes(text_));
    error.suggest_offset(at_);
    error.locate(text_);
    throw std::move(error).with_detail(std::move(detail));
  }

  char peek() const { return at_ < text_.size() ? text_[at_] : '\0'; }
  void skip_space() { at_ = std::min(text_.find_first_not_of(" \t\r\n", at_), text_.size()); }
  bool accept(char wanted) {
    skip_space();
    if (peek() != wanted) return false;
    ++at_;
    return true;
  }
  void expect(char wanted) {
    if (!accept(wanted)) fail(std::string("Expected \"") + wanted + "\".");
  }

  std::string_view read_name() {
    const size_t start = at_;
    while (is_name_part(peek())) ++at_;
    return text_.substr(start, at_ - start);
  }

  uint32_t hex(std::string_view digits, size_t count) const {
    uint32_t number = 0;
    if (digits.size() != count ||
        std::from_chars(digits.begin(), digits.end(), number, 16).ptr != digits.end()) {
      fail("Expected " + std::to_string(count) + " hexadecimal digits.");
    }
    return number;
  }

  uint32_t read_hex(size_t count) {
    const uint32_t number = hex(text_.substr(at_, count), count);
    at_ += count;
    return number;
  }

  char32_t read_escape() {
    constexpr std::string_view letters = "'\"\\bfnrt";
    constexpr std::string_view meanings = "'\"\\\b\f\n\r\t";
    const char letter = peek();
    const size_t index = letters.find(letter);
    if (index == std::string_view::npos && letter != 'u' && letter != 'U') fail("Unknown escape.");
    ++at_;
    if (index != std::string_view::npos) return static_cast<char32_t>(meanings[index]);
    uint32_t code = read_hex(letter == 'u' ? 4 : 8);
    if (code >> 10 == 0xD800 >> 10 && text_.substr(at_).starts_with("\\u")) {
      at_ += 2;
      const uint32_t low = read_hex(4);
      if (low >> 10 == 0xDC00 >> 10) code = 0x10000 + ((code & 0x3FF) << 10) + (low & 0x3FF);
    }
    if (code > 0x10FFFF || (code >= 0xD800 && code <= 0xDFFF)) fail("Invalid Unicode escape.");
    return code;
  }

  // A string, or a name in backticks.
  Value read_quoted() {
    const char quote = text_[at_++];
    const std::string stops = {quote, quote == '`' ? quote : '\\'};
    TextBuffer content;
    while (true) {
      check_interrupts();
      const size_t stop = text_.find_first_of(stops, at_);
      if (stop == std::string_view::npos) fail("The quotation does not end.");
      content << text_.substr(at_, stop - at_);
      at_ = stop + 1;
      if (text_[stop] != quote) {
        std::string character;
        utf8::append(read_escape(), character);
        content << character;
      } else if (quote == '`' && peek() == '`') {
        content << text_[at_++];
      } else {
        return content.to_value();
      }
    }
  }

  Value read_number() {
    const size_t start = at_;
    while (is_name_part(peek()) || peek() == '.' || peek() == '+' || peek() == '-') ++at_;
    const std::string_view token = text_.substr(start, at_ - start);
    if (const auto whole = parse_integer(token)) return Value::integer(*whole);
    const std::optional<double> number = parse_float(token);
    if (!number) fail("Invalid number.");
    if (token.find_first_not_of("+-0123456789") == std::string_view::npos ||
        (std::isinf(*number) && !token.ends_with("Infinity"))) {
      fail("The number is out of range.");
    }
    return Value::floating(*number);
  }

  template <class ReadItem>
  void read_sequence(char closer, ReadItem read_item) {
    if (accept(closer)) return;
    do {
      check_interrupts();
      read_item();
    } while (accept(','));
    expect(closer);
  }

  Value read_key() {
    skip_space();
    if (peek() == '`' || peek() == '\'' || peek() == '"') return read_quoted();
    if (!is_name_part(peek()) || is_digit(peek())) fail("Expected a key.");
    return Value::string(read_name());
  }

  MapEntries read_entries(int depth) {
    MapEntries entries;
    read_sequence('}', [&] {
      Value key = read_key();
      expect(':');
      entries.push_back({std::move(key), read(depth)});
    });
    return entries;
  }

  ValueList read_items(int depth) {
    ValueList items;
    read_sequence(']', [&] { items.push_back(read(depth)); });
    return items;
  }

  const Value& typed(const Value& value, TypeSet allowed) const {
    if (!allowed.contains(value.type()))
      fail("Expected a value of type " + allowed.describe() + ".");
    return value;
  }

  Value to_bytes(std::string_view digits) const {
    TextBuffer bytes;
    for (size_t i = 0; i < digits.size(); i += 2) {
      check_interrupts();
      bytes << static_cast<char>(hex(digits.substr(i, 2), 2));
    }
    return Value::bytes(bytes.view());
  }

  Value to_vector(ListView list) const {
    return Value::vector(list.size(), [&](std::span<float> numbers) {
      for (size_t i = 0; i < numbers.size(); ++i) {
        const double number = typed(list[i], types::number).as_number();
        numbers[i] = static_cast<float>(number);
        if (std::isinf(numbers[i]) && !std::isinf(number)) fail("A number is out of range.");
      }
    });
  }

  int64_t integer_field(MapView fields, std::string_view name) const {
    const Value value = fields.get(name);
    if (!value.is(Type::Integer)) fail("Expected an integer for " + in_quotes(name) + ".");
    return value.as_integer();
  }

  Value to_node(MapView fields) const {
    const NodeId id{integer_field(fields, "id")};
    if (fields.size() == 1) return Value::node(id);
    if (fields.size() != 3) fail("A node has an id, labels and properties.");
    return Value::node(NodeData{id, fields.get("labels"), fields.get("properties")});
  }

  Value to_relationship(MapView fields) const {
    const RelationshipId id{integer_field(fields, "id")};
    if (const Value type = fields.get("type"); fields.size() == 2 && type.is(Type::Integer)) {
      const auto number = static_cast<uint32_t>(type.as_integer());
      if (number == type.as_integer()) return Value::relationship(id, TypeId{number});
    }
    if (fields.size() != 5) fail("A relationship has an id, type, source, target and properties.");
    return Value::relationship(
        RelationshipData{id, fields.get("type"), NodeId{integer_field(fields, "source")},
                         NodeId{integer_field(fields, "target")}, fields.get("properties")});
  }

  // Reports what is wrong with the argument as a fault of the literal.
  template <class Make>
  Value construct(Make make) const {
    try {
      return make();
    } catch (const Error& error) {
      if (std::string_view(error.fault().kind) == faults::out_of_memory.kind) throw;
      fail(std::string("Reason: ") + error.what() + ".");
    }
  }

  Value call(std::string_view name, const Value& argument) const {
    if (name == "bytes") return to_bytes(typed(argument, Type::String).as_string());
    if (name == "vector") return to_vector(typed(argument, Type::List).as_list());
    if (name == "node") return to_node(typed(argument, Type::Map).as_map());
    if (name == "relationship") return to_relationship(typed(argument, Type::Map).as_map());
    if (name == "path") {
      ValueList elements;
      for (Value element : typed(argument, Type::List).as_list()) {
        elements.push_back(std::move(element));
      }
      return Value::path(std::move(elements));
    }
    if (name == "point") {
      const MapView fields = typed(argument, Type::Map).as_map();
      return construct([&] { return make_point(fields); });
    }
    for (const Type type : {Type::Date, Type::LocalTime, Type::Time, Type::LocalDateTime,
                            Type::DateTime, Type::Duration}) {
      if (name != constructor_name(type)) continue;
      const std::string_view text = typed(argument, Type::String).as_string();
      return construct([&] { return restore_temporal(type, text); });
    }
    fail("There is no type " + in_quotes(name) + ".");
  }

  Value read_word(int depth) {
    const std::string_view word = read_name();
    if (const auto number = parse_float(word)) return Value::floating(*number);
    const std::string name = ascii_lowercase(word);
    if (name == "null") return {};
    if (name == "true" || name == "false") return Value::boolean(name == "true");
    if (!accept('(')) fail("Expected a value. A string needs quotes.");
    const Value argument = read(depth);
    expect(')');
    Value value = call(name, argument);
    if (const char* flaw = find_flaw(value)) fail(flaw);
    return value;
  }

  Value read(int depth) {
    check_depth();
    // A constructor and its argument are two levels of text for one level of value.
    if (depth > 2 * (max_value_depth + 1)) fail("The value is nested too deeply.");
    if (accept('[')) return Value::list(read_items(depth + 1));
    if (accept('{')) return Value::map(read_entries(depth + 1));
    const char first = peek();
    if (first == '\'' || first == '"') return read_quoted();
    if (is_digit(first) || first == '-' || first == '+' || first == '.') return read_number();
    if (!is_name_part(first)) fail("Expected a value.");
    return read_word(depth + 1);
  }

  std::string_view text_;
  size_t at_ = 0;
};

}  // namespace

Value parse_literal(std::string_view text) { return LiteralReader(text).read_all(); }

}  // namespace tendril
