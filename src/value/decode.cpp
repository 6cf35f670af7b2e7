// Reads the binary form of values, whole or one map entry at a time.
#include <algorithm>
#include <bit>

#include "value/codec.h"
#include "value/encoding.h"
#include "value/faults.h"
#include "value/interrupts.h"
#include "value/point.h"
#include "value/soundness.h"
#include "value/utf8.h"

namespace tendril {
namespace {

using namespace encoding;  // NOLINT(google-build-using-namespace): the tags

constexpr Fault malformed{"ArgumentError", "InvalidBinaryRepresentation", "22P03"};

float float32(const char* bytes) {
  return std::bit_cast<float>(static_cast<uint32_t>(fixed({bytes, sizeof(float)})));
}

double float64(const char* bytes) { return std::bit_cast<double>(fixed({bytes, sizeof(double)})); }

template <class Number>
Number narrow(Cursor& in) {
  const int64_t number = in.signed_varint();
  if (static_cast<Number>(number) != number) fail_malformed("A field is out of range.");
  return static_cast<Number>(number);
}

Value read_vector(std::string_view payload) {
  if (payload.size() % sizeof(float) != 0) fail_malformed("A vector ends within a number.");
  return Value::vector(payload.size() / sizeof(float), [&](std::span<float> numbers) {
    if constexpr (std::endian::native == std::endian::little) {
      payload.copy(reinterpret_cast<char*>(numbers.data()), payload.size());
    } else {
      for (size_t i = 0; i < numbers.size(); ++i) numbers[i] = float32(&payload[i * sizeof(float)]);
    }
  });
}

Value read_point(Cursor& in) {
  Point point{narrow<int32_t>(in), 0, 0, 0};
  point.x = float64(in.take(sizeof(double)).data());
  point.y = float64(in.take(sizeof(double)).data());
  if (dimensions(point) == 3) point.z = float64(in.take(sizeof(double)).data());
  return Value::point(point);
}

class Decoder {
 public:
  explicit Decoder(bool check_strings) : check_strings_(check_strings) {}

  // The types that most properties have come first, and inline.
  [[gnu::always_inline]] Value read(Item item, int depth = 0) const {
    if (item.tag >= short_string_tag) return read_string(item.payload);
    if (item.tag >= small_integer_tag) return Value::integer(item.tag - small_integer_tag);
    if (is_integer_tag(item.tag)) return Value::integer(sign_extended(item.payload));
    if (item.tag == false_tag || item.tag == true_tag) return Value::boolean(item.tag == true_tag);
    return read_other(item.tag, item.payload, depth);
  }

 private:
  Value read_string(std::string_view text) const {
    if (check_strings_ && !utf8::is_valid(text)) fail_malformed("A string is not valid UTF-8.");
    return Value::string(text);
  }

  [[gnu::noinline]] Value read_other(uint8_t tag, std::string_view payload, int depth) const {
    const Item item{tag, payload};
    switch (item.tag) {
      case null_tag: return {};
      case float32_tag: return Value::floating(float32(item.payload.data()));
      case float64_tag: return Value::floating(float64(item.payload.data()));
      case string_tag: return read_string(item.payload);
      case bytes_tag: return Value::bytes(item.payload);
      case vector_tag: return read_vector(item.payload);
      default: break;
    }
    check_depth();
    if (depth > max_value_depth) fail_malformed("It is nested too deeply.");
    Cursor in(item.payload);
    Value value = read_composite(item.tag, in, depth + 1);
    if (!in.at_end()) fail_malformed("An item has bytes to spare.");
    if (const char* flaw = find_flaw(value)) fail_malformed(flaw);
    return value;
  }

  ValueList read_items(Cursor& in, int depth) const {
    size_t count = 0;
    for (Cursor ahead = in; !ahead.at_end(); ahead.item()) ++count;
    ValueList items;
    items.reserve(count);
    while (!in.at_end()) {
      check_interrupts();
      items.push_back(read(in.item(), depth));
    }
    return items;
  }

  Value read_map(Cursor& in, int depth) const {
    size_t count = 0;
    for (Cursor ahead = in; !ahead.at_end(); ahead.key(), ahead.item()) ++count;
    MapEntries entries;
    entries.reserve(count);
    while (!in.at_end()) {
      check_interrupts();
      const std::string_view key = in.key();
      if (!entries.empty() && key <= entries.back().key.as_string()) {
        fail_malformed("The keys of a map are out of order.");
      }
      entries.push_back({read_string(key), read(in.item(), depth)});
    }
    return Value::map(std::move(entries));
  }

  // Braced initializers are evaluated in order, which the fields rely on.
  Value read_composite(uint8_t tag, Cursor& in, int depth) const {
    const auto wide = [&] { return in.signed_varint(); };
    const auto small = [&] { return narrow<int32_t>(in); };
    const auto item = [&] { return read(in.item(), depth); };
    switch (tag) {
      case empty_list_tag:
      case list_tag: return Value::list(read_items(in, depth));
      case empty_map_tag:
      case map_tag: return read_map(in, depth);
      case path_tag: return Value::path(read_items(in, depth));
      case node_tag: {
        const NodeId id{wide()};
        return in.at_end() ? Value::node(id) : Value::node(NodeData{id, item(), item()});
      }
      case relationship_tag: {
        const RelationshipId id{wide()};
        const NodeId source{wide()};
        const NodeId target{wide()};
        return Value::relationship(RelationshipData{id, item(), source, target, item()});
      }
      case relationship_id_tag: {
        const RelationshipId id{wide()};
        return Value::relationship(id, TypeId{narrow<uint32_t>(in)});
      }
      case date_tag: return Value::date({wide()});
      case local_time_tag: return Value::local_time({wide()});
      case time_tag: return Value::time({wide(), small()});
      case local_date_time_tag: return Value::local_date_time({wide(), small()});
      case date_time_tag:
        return Value::date_time({wide(), small(), small(), std::string(in.take(in.rest().size()))});
      case duration_tag: return Value::duration({wide(), wide(), wide(), small()});
      case point_tag: return read_point(in);
      default: fail_malformed("An item has an unknown tag.");
    }
  }

  bool check_strings_;
};

inline EncodedValue take_value(Cursor& in) {
  const char* start = in.position();
  in.item();
  return EncodedValue({start, in.position()});
}

}  // namespace

void encoding::fail_malformed(const char* detail) {
  throw Error(malformed, "malformed binary value").with_detail(detail);
}

void encoding::fail_version(uint8_t found) {
  throw Error(malformed, "unsupported version " + std::to_string(found) + " of a binary value")
      .with_detail("This release reads version " + std::to_string(version) + ".");
}

Value decode(std::string_view bytes) { return Decoder(true).read(sole_item(bytes)); }

Value EncodedValue::decode() const {
  return item_.empty() ? Value() : Decoder(false).read(Cursor(item_).item());
}

EncodedMap::EncodedMap(std::string_view bytes) : entries_(entries_of(bytes)) {}

EncodedMap::Iterator& EncodedMap::Iterator::operator++() {
  Cursor in(rest_);
  entry_ = in.at_end() ? EncodedEntry{} : EncodedEntry{in.key(), take_value(in)};
  rest_ = in.rest();
  return *this;
}

EncodedValue EncodedMap::find(std::string_view key) const {
  Cursor in(entries_);
  return seek(in, key) ? take_value(in) : EncodedValue();
}

Value EncodedMap::get(std::string_view key) const {
  Cursor in(entries_);
  return seek(in, key) ? Decoder(false).read(in.item()) : Value();
}

// Nearly every property that a query reads comes through here.
void read_entries(std::span<MapToRead> maps, std::span<const std::string> keys,
                  std::span<Value* const> columns) {
  uint64_t sizes = 0;  // lets most entries be passed over with one test
  for (const std::string& key : keys) sizes |= uint64_t{1} << key.size() % 64;
  for (MapToRead& map : maps) {
    uint32_t found = 0;
    for (Cursor in(entries_of({map.bytes, map.size})); !in.at_end();) {
      const std::string_view key = in.key();
      const auto [tag, payload] = in.item();
      if ((sizes >> key.size() % 64 & 1) == 0) continue;
      for (size_t i = 0; i < keys.size(); ++i) {
        if (!same_key(key, keys[i])) continue;
        columns[i][map.row] = Decoder(false).read({tag, payload});
        ++found;
      }
      if (found >= keys.size()) break;
    }
    map.found = found;
  }
}

}  // namespace tendril
