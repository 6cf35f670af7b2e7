// Writes the text form of values.
#include <algorithm>

#include "value/interrupts.h"
#include "value/literal.h"
#include "value/moment.h"
#include "value/number_text.h"
#include "value/point.h"
#include "value/temporal_text.h"
#include "value/text_buffer.h"

namespace tendril {
namespace {

bool is_control(char c) { return static_cast<unsigned char>(c) < 0x20 || c == 0x7F; }

bool is_plain_name(std::string_view name) {
  const auto is_digit = [](char c) { return c >= '0' && c <= '9'; };
  return !name.empty() && !is_digit(name[0]) && std::all_of(name.begin(), name.end(), [&](char c) {
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_' || is_digit(c);
  });
}

class LiteralWriter {
 public:
  std::string take() { return out_.take(); }

  void write(const Value& value) {
    check_depth();
    switch (value.type()) {
      case Type::Null: out_ << "null"; break;
      case Type::Boolean: out_ << (value.as_boolean() ? "true" : "false"); break;
      case Type::Integer: out_ << std::to_string(value.as_integer()); break;
      case Type::Float: out_ << format_float(value.as_float()); break;
      case Type::String: write_string(value.as_string()); break;
      case Type::Bytes: write_bytes(value.as_string()); break;
      case Type::List: write_list(value.as_list()); break;
      case Type::Map: write_map(value.as_map()); break;
      case Type::Node: write_node(value); break;
      case Type::Relationship: write_relationship(value); break;
      case Type::Path:
        out_ << "path(";
        write_list(ListView(value.as_path()));
        out_ << ')';
        break;
      case Type::Point: out_ << format_point(value.as_point()); break;
      default: out_ << constructor_name(value.type()) << "('" << format_temporal(value) << "')";
    }
  }

 private:
  void write_hex(char byte) {
    constexpr std::string_view digits = "0123456789abcdef";
    const auto bits = static_cast<unsigned char>(byte);
    out_ << digits[bits >> 4] << digits[bits & 15];
  }

  void write_bytes(std::string_view bytes) {
    out_ << "bytes('";
    for (const char byte : bytes) {
      check_interrupts();
      write_hex(byte);
    }
    out_ << "')";
  }

  void write_string(std::string_view text) {
    constexpr std::string_view special = "'\\\b\f\n\r\t";
    constexpr std::string_view escapes = "'\\bfnrt";
    out_ << '\'';
    while (true) {
      check_interrupts();
      const auto* stop = std::find_if(
          text.begin(), text.end(), [](char c) { return is_control(c) || c == '\'' || c == '\\'; });
      out_ << std::string_view(text.begin(), stop);
      if (stop == text.end()) break;
      if (const size_t index = special.find(*stop); index != std::string_view::npos) {
        out_ << '\\' << escapes[index];
      } else {
        out_ << "\\u00";
        write_hex(*stop);
      }
      text = {stop + 1, text.end()};
    }
    out_ << '\'';
  }

  // Backticks have no escapes, so a key with a control character is written as a string.
  void write_key(std::string_view key) {
    if (is_plain_name(key)) {
      out_ << key;
    } else if (std::any_of(key.begin(), key.end(), is_control)) {
      write_string(key);
    } else {
      out_ << '`';
      for (const char c : key) (c == '`' ? out_ << c : out_) << c;
      out_ << '`';
    }
  }

  void write_list(ListView list) {
    const bool packed = list.is_packed() && !list.empty();
    out_ << (packed ? "vector([" : "[");
    for (size_t i = 0; i < list.size(); ++i) {
      check_interrupts();
      if (i > 0) out_ << ", ";
      if (packed) {
        write_packed(list.packed()[i]);
      } else {
        write(list.items()[i]);
      }
    }
    out_ << (packed ? "])" : "]");
  }

  // The reader rounds twice, to 64 bits and then to 32, which a few short forms do not survive.
  void write_packed(float number) {
    const std::string text = format_float(number);
    const bool survives = static_cast<float>(parse_float(text).value_or(0)) == number;
    out_ << (survives ? text : format_float(double{number}));
  }

  void write_map(MapView map) {
    out_ << '{';
    for (const MapEntry& entry : map) {
      check_interrupts();
      if (&entry != map.data()) out_ << ", ";
      write_key(entry.key.as_string());
      out_ << ": ";
      write(entry.value);
    }
    out_ << '}';
  }

  void write_field(std::string_view name, const Value& value) {
    out_ << ", " << name << ": ";
    write(value);
  }

  void write_node(const Value& node) {
    out_ << "node({id: " << std::to_string(node.entity_id());
    if (const NodeData* data = node.node_data()) {
      write_field("labels", data->labels);
      write_field("properties", data->properties);
    }
    out_ << "})";
  }

  void write_relationship(const Value& relationship) {
    out_ << "relationship({id: " << std::to_string(relationship.entity_id());
    if (const RelationshipData* data = relationship.relationship_data()) {
      write_field("type", data->type);
      write_field("source", Value::integer(static_cast<int64_t>(data->source)));
      write_field("target", Value::integer(static_cast<int64_t>(data->target)));
      write_field("properties", data->properties);
    } else {
      write_field("type", Value::integer(static_cast<int64_t>(relationship.type_id())));
    }
    out_ << "})";
  }

  TextBuffer out_;
};

}  // namespace

std::string to_literal(const Value& value) {
  LiteralWriter writer;
  writer.write(value);
  return writer.take();
}

}  // namespace tendril
