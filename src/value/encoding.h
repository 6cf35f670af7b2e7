// The tags and primitives of the binary form of values. Only for the files of this layer.
//
// An encoded value is a version byte and one item. An item is a tag and a payload, whose size
// either follows from the tag or is written before it, so that any item is skipped in one step.
// Fixed-width numbers are little-endian; a varint has seven bits to the byte, lowest first, and a
// signed one is zigzagged.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <cstring>
#include <string_view>

namespace tendril::encoding {

inline constexpr uint8_t version = 1;

enum Tag : uint8_t {
  null_tag = 0x00,
  false_tag = 0x01,
  true_tag = 0x02,
  empty_list_tag = 0x03,
  empty_map_tag = 0x04,
  float32_tag = 0x05,  // a float that survives the narrowing
  float64_tag = 0x06,
  integer_tag = 0x08,  // to 0x0F: two's complement in one to eight bytes

  // The payload's size follows as a varint.
  string_tag = 0x10,
  bytes_tag = 0x11,
  list_tag = 0x12,             // items
  vector_tag = 0x13,           // 32-bit floats
  map_tag = 0x14,              // in key order: the key's size as a varint, the key, an item
  node_tag = 0x15,             // id; if materialized, then labels and properties as items
  relationship_tag = 0x16,     // id, source, target; then type and properties as items
  relationship_id_tag = 0x17,  // id, type number
  path_tag = 0x18,             // items
  date_tag = 0x19,             // temporal values: the fields of their structs as signed varints
  local_time_tag = 0x1A,
  time_tag = 0x1B,
  local_date_time_tag = 0x1C,
  date_time_tag = 0x1D,  // the zone's name fills the rest
  duration_tag = 0x1E,
  point_tag = 0x1F,  // SRID, then two or three 64-bit floats

  small_integer_tag = 0x40,  // to 0x7F: 0 to 63
  short_string_tag = 0x80,   // to 0xFF: 0 to 127 bytes
};

constexpr bool is_integer_tag(uint8_t tag) { return (tag & ~7U) == integer_tag; }

inline constexpr uint8_t size_follows = 0xFF;
inline constexpr std::array<uint8_t, 256> payload_sizes = [] {
  std::array<uint8_t, 256> sizes{};
  sizes[float32_tag] = 4;
  sizes[float64_tag] = 8;
  for (uint8_t i = 0; i < 8; ++i) sizes[integer_tag + i] = i + 1;
  for (size_t tag = string_tag; tag < small_integer_tag; ++tag) sizes[tag] = size_follows;
  for (uint8_t i = 0; i < 128; ++i) sizes[short_string_tag + i] = i;
  return sizes;
}();

[[noreturn]] void fail_malformed(const char* detail);
[[noreturn]] void fail_version(uint8_t found);

struct Item {
  uint8_t tag;
  std::string_view payload;
};

// Consumes bytes from the front, and throws rather than pass the end. One call that was not inlined
// would keep it out of registers.
class Cursor {
 public:
  explicit Cursor(std::string_view bytes) : next_(bytes.data()), end_(next_ + bytes.size()) {}

  bool at_end() const { return next_ == end_; }
  const char* position() const { return next_; }
  std::string_view rest() const { return {next_, static_cast<size_t>(end_ - next_)}; }

  [[gnu::always_inline]] uint8_t byte() {
    if (at_end()) [[unlikely]] {
      fail_malformed("It ends too early.");
    }
    return static_cast<uint8_t>(*next_++);
  }

  [[gnu::always_inline]] std::string_view take(uint64_t size) {
    if (size > static_cast<size_t>(end_ - next_)) [[unlikely]] {
      fail_malformed("It ends too early.");
    }
    next_ += size;
    return {next_ - size, size};
  }

  [[gnu::always_inline]] uint64_t varint() {
    uint8_t part = byte();
    uint64_t number = part & 0x7FU;
    for (unsigned shift = 7; part >= 0x80; shift += 7) [[unlikely]] {
        if (shift > 63) fail_malformed("A number is too long.");
        part = byte();
        number |= uint64_t{part & 0x7FU} << shift;
      }
    return number;
  }

  int64_t signed_varint() {
    const uint64_t number = varint();
    return static_cast<int64_t>((number >> 1) ^ (0 - (number & 1)));
  }

  [[gnu::always_inline]] std::string_view key() { return take(varint()); }

  [[gnu::always_inline]] Item item() {
    const uint8_t tag = byte();
    // Finding the next item waits for this size, so the commonest tags spare it the table.
    if (tag >= short_string_tag) return {tag, take(tag - short_string_tag)};
    const uint8_t size = payload_sizes[tag];
    return {tag, take(size == size_follows ? varint() : size)};
  }

 private:
  const char* next_;
  const char* end_;
};

inline uint64_t fixed(std::string_view bytes) {
  uint64_t bits = 0;
  for (size_t i = 0; i < bytes.size(); ++i) {
    bits |= uint64_t{static_cast<uint8_t>(bytes[i])} << (8 * i);
  }
  return bits;
}

[[gnu::always_inline]] inline int64_t sign_extended(std::string_view bytes) {
  const size_t unused = 64 - 8 * bytes.size();
  if (std::endian::native == std::endian::little && bytes.size() >= 4) {
    // Two loads, which may overlap, cover any of these sizes.
    uint32_t low = 0;
    uint32_t high = 0;
    std::memcpy(&low, bytes.data(), sizeof low);
    std::memcpy(&high, bytes.data() + bytes.size() - sizeof high, sizeof high);
    return static_cast<int64_t>(uint64_t{high} << 32 | uint64_t{low} << unused) >> unused;
  }
  return static_cast<int64_t>(fixed(bytes) << unused) >> unused;
}

[[gnu::always_inline]] inline Item sole_item(std::string_view bytes) {
  Cursor in(bytes);
  if (const uint8_t found = in.byte(); found != version) fail_version(found);
  const Item item = in.item();
  if (!in.at_end()) fail_malformed("It has bytes to spare.");
  return item;
}

[[gnu::always_inline]] inline std::string_view entries_of(std::string_view map) {
  constexpr size_t head = 3;  // if the size takes one byte
  if (map.size() - head < 0x80 && map[0] == version && map[1] == map_tag &&
      static_cast<uint8_t>(map[2]) == map.size() - head) [[likely]] {
    return {map.data() + head, map.size() - head};
  }
  const Item item = sole_item(map);
  if (item.tag != map_tag && item.tag != empty_map_tag) fail_malformed("It is not a map.");
  return item.payload;
}

// Keys are short and mostly differ in size or at once, so a call to memcmp would cost more.
[[gnu::always_inline]] inline bool same_key(std::string_view a, std::string_view b) {
  const size_t size = a.size();
  if (size != b.size()) return false;
  if (size < 4) {
    return size == 0 || (a[0] == b[0] && a[size / 2] == b[size / 2] && a.back() == b.back());
  }
  const auto same_at = [&](size_t at) { return std::memcmp(&a[at], &b[at], 4) == 0; };
  if (!same_at(0) || !same_at(size - 4)) return false;
  for (size_t at = 4; at + 4 < size; at += 4) {
    if (!same_at(at)) return false;
  }
  return true;
}

// Moves to the item of that key, if there is one.
[[gnu::always_inline]] inline bool seek(Cursor& in, std::string_view key) {
  for (; !in.at_end(); in.item()) {
    if (same_key(in.key(), key)) return true;
  }
  return false;
}

}  // namespace tendril::encoding
