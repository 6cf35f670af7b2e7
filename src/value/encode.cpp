// Writes the binary form of values.
#include <bit>
#include <cmath>
#include <limits>

#include "value/codec.h"
#include "value/encoding.h"
#include "value/faults.h"
#include "value/interrupts.h"
#include "value/point.h"

namespace tendril {
namespace {

using namespace encoding;  // NOLINT(google-build-using-namespace): the tags

// Shared parts are written out each time they occur, so a small value can have a huge encoding.
constexpr size_t max_encoded_bytes = (size_t{1} << 30) - 1024;

void put_byte(uint64_t byte, std::string& out) { out.push_back(static_cast<char>(byte)); }

void put_fixed(uint64_t bits, size_t size, std::string& out) {
  for (size_t i = 0; i < size; ++i) put_byte(bits >> (8 * i), out);
}

void put_varint(uint64_t number, std::string& out) {
  for (; number >= 0x80; number >>= 7) put_byte(number | 0x80, out);
  put_byte(number, out);
}

void put_signed(std::initializer_list<int64_t> numbers, std::string& out) {
  for (const int64_t number : numbers) {
    put_varint((static_cast<uint64_t>(number) << 1) ^ static_cast<uint64_t>(number >> 63), out);
  }
}

void put_sized(std::string_view bytes, std::string& out) {
  put_varint(bytes.size(), out);
  out.append(bytes);
}

// Leaves one byte for the payload's size, which nearly always suffices. Returns where it starts.
size_t open_item(Tag tag, std::string& out) {
  put_byte(tag, out);
  put_byte(0, out);
  return out.size();
}

void close_item(size_t start, std::string& out) {
  std::string size;
  put_varint(out.size() - start, size);
  out.replace(start - 1, 1, size);
}

void put_integer(int64_t number, std::string& out) {
  const auto bits = static_cast<uint64_t>(number);
  if (bits < short_string_tag - small_integer_tag) return put_byte(small_integer_tag + bits, out);
  const size_t size = static_cast<size_t>(std::bit_width(number < 0 ? ~bits : bits)) / 8 + 1;
  put_byte(integer_tag + size - 1, out);
  put_fixed(bits, size, out);
}

void put_float(double number, std::string& out) {
  if (std::fabs(number) <= std::numeric_limits<float>::max() &&
      static_cast<float>(number) == number) {
    put_byte(float32_tag, out);
    put_fixed(std::bit_cast<uint32_t>(static_cast<float>(number)), sizeof(float), out);
  } else {
    put_byte(float64_tag, out);
    put_fixed(std::bit_cast<uint64_t>(number), sizeof(double), out);
  }
}

void put_string(std::string_view text, std::string& out) {
  if (text.size() < 128) {
    put_byte(short_string_tag + text.size(), out);
    out.append(text);
  } else {
    put_byte(string_tag, out);
    put_sized(text, out);
  }
}

void put_vector(std::span<const float> numbers, std::string& out) {
  put_byte(vector_tag, out);
  put_varint(numbers.size_bytes(), out);
  if constexpr (std::endian::native == std::endian::little) {
    out.append(reinterpret_cast<const char*>(numbers.data()), numbers.size_bytes());
  } else {
    for (const float number : numbers) put_fixed(std::bit_cast<uint32_t>(number), 4, out);
  }
}

void put_item(const Value& value, std::string& out);

void put_items(Tag tag, std::span<const Value> items, std::string& out) {
  const size_t start = open_item(tag, out);
  for (const Value& item : items) put_item(item, out);
  close_item(start, out);
}

void put_list(ListView list, std::string& out) {
  if (list.empty()) return put_byte(empty_list_tag, out);
  if (list.is_packed()) return put_vector(list.packed(), out);
  put_items(list_tag, list.items(), out);
}

void put_map(MapView map, std::string& out) {
  if (map.empty()) return put_byte(empty_map_tag, out);
  const size_t start = open_item(map_tag, out);
  for (const MapEntry& entry : map) {
    put_sized(entry.key.as_string(), out);
    put_item(entry.value, out);
  }
  close_item(start, out);
}

void put_numbers(Tag tag, std::initializer_list<int64_t> numbers, std::string& out,
                 std::string_view suffix = {}) {
  const size_t start = open_item(tag, out);
  put_signed(numbers, out);
  out.append(suffix);
  close_item(start, out);
}

void put_node(const Value& node, std::string& out) {
  const size_t start = open_item(node_tag, out);
  put_signed({node.entity_id()}, out);
  if (const NodeData* data = node.node_data()) {
    put_item(data->labels, out);
    put_item(data->properties, out);
  }
  close_item(start, out);
}

void put_relationship(const Value& relationship, std::string& out) {
  const int64_t id = relationship.entity_id();
  const RelationshipData* data = relationship.relationship_data();
  if (data == nullptr) {
    const auto type = static_cast<int64_t>(relationship.type_id());
    return put_numbers(relationship_id_tag, {id, type}, out);
  }
  const size_t start = open_item(relationship_tag, out);
  put_signed({id, static_cast<int64_t>(data->source), static_cast<int64_t>(data->target)}, out);
  put_item(data->type, out);
  put_item(data->properties, out);
  close_item(start, out);
}

void put_point(const Point& point, std::string& out) {
  const size_t start = open_item(point_tag, out);
  put_signed({point.srid}, out);
  put_fixed(std::bit_cast<uint64_t>(point.x), sizeof(double), out);
  put_fixed(std::bit_cast<uint64_t>(point.y), sizeof(double), out);
  if (dimensions(point) == 3) put_fixed(std::bit_cast<uint64_t>(point.z), sizeof(double), out);
  close_item(start, out);
}

void put_item(const Value& value, std::string& out) {
  check_interrupts();
  check_depth();
  // A value that shares its parts can be far larger once it is written out.
  if (out.size() > memory::limit()) memory::charge(out.size());
  if (out.size() > max_encoded_bytes) {
    throw Error(faults::limit_exceeded, "value is too large to store")
        .with_detail("A stored value takes at most 1 GB.");
  }
  switch (value.type()) {
    case Type::Null: return put_byte(null_tag, out);
    case Type::Boolean: return put_byte(value.as_boolean() ? true_tag : false_tag, out);
    case Type::Integer: return put_integer(value.as_integer(), out);
    case Type::Float: return put_float(value.as_float(), out);
    case Type::String: return put_string(value.as_string(), out);
    case Type::Bytes: put_byte(bytes_tag, out); return put_sized(value.as_string(), out);
    case Type::List: return put_list(value.as_list(), out);
    case Type::Map: return put_map(value.as_map(), out);
    case Type::Node: return put_node(value, out);
    case Type::Relationship: return put_relationship(value, out);
    case Type::Path: return put_items(path_tag, value.as_path(), out);
    case Type::Date: return put_numbers(date_tag, {value.as_date().days}, out);
    case Type::LocalTime: return put_numbers(local_time_tag, {value.as_local_time().nanos}, out);
    case Type::Time:
      return put_numbers(time_tag, {value.as_time().nanos, value.as_time().offset}, out);
    case Type::LocalDateTime: {
      const LocalDateTime local = value.as_local_date_time();
      return put_numbers(local_date_time_tag, {local.seconds, local.nanos}, out);
    }
    case Type::DateTime: {
      const DateTime& zoned = value.as_date_time();
      return put_numbers(date_time_tag, {zoned.seconds, zoned.nanos, zoned.offset}, out,
                         zoned.zone);
    }
    case Type::Duration: {
      const Duration& span = value.as_duration();
      return put_numbers(duration_tag, {span.months, span.days, span.seconds, span.nanos}, out);
    }
    case Type::Point: return put_point(value.as_point(), out);
  }
}

}  // namespace

void encode(const Value& value, std::string& out) {
  put_byte(version, out);
  put_item(value, out);
}

EncodedMapBuilder::EncodedMapBuilder(std::string& out) : out_(out) {
  put_byte(version, out);
  start_ = open_item(map_tag, out);
}

void EncodedMapBuilder::add_key(std::string_view key) {
  if (last_key_ != 0 && key <= std::string_view(out_).substr(last_key_, last_key_size_)) {
    throw Error(faults::internal, "map key " + in_quotes(key) + " was added out of order");
  }
  put_sized(key, out_);
  last_key_ = out_.size() - key.size();
  last_key_size_ = key.size();
}

void EncodedMapBuilder::add(std::string_view key, EncodedValue value) {
  add_key(key);
  out_.append(value.bytes());
}

void EncodedMapBuilder::add(std::string_view key, const Value& value) {
  add_key(key);
  put_item(value, out_);
}

void EncodedMapBuilder::finish() {
  if (out_.size() > start_) return close_item(start_, out_);
  out_.pop_back();
  out_.back() = empty_map_tag;
}

}  // namespace tendril
