// Compares encoded values without decoding the commonest kinds.
#include "value/encoded_order.h"

#include <bit>
#include <cmath>

#include "value/codec.h"
#include "value/compare.h"
#include "value/encoding.h"

namespace tendril {
namespace {

using namespace encoding;

// Of another version, an item that takes no short cut.
[[gnu::always_inline]] inline Item peek(std::string_view encoded) {
  encoding::Cursor cursor(encoded);
  return cursor.byte() == version ? cursor.item() : Item{null_tag, {}};
}

bool is_string(const Item& item) { return item.tag >= short_string_tag || item.tag == string_tag; }

bool is_integer(const Item& item) {
  return (item.tag & 0xF8U) == integer_tag || (item.tag & 0xC0U) == small_integer_tag;
}

int64_t integer_of(const Item& item) {
  if (item.payload.empty()) return item.tag - small_integer_tag;
  uint64_t bits = 0;
  for (const char byte : item.payload)
    bits = bits >> 8 | uint64_t{static_cast<uint8_t>(byte)} << 56;
  return static_cast<int64_t>(bits) >> (64 - 8 * item.payload.size());
}

// The top two bits of a prefix. All other types but null come before these.
constexpr uint64_t string_class = uint64_t{1} << 62;
constexpr uint64_t boolean_class = uint64_t{2} << 62;
constexpr uint64_t number_class = uint64_t{3} << 62;
constexpr uint64_t last_prefix = ~uint64_t{0};

uint64_t number_prefix(double number) {
  if (std::isnan(number)) return last_prefix;
  const auto bits = std::bit_cast<uint64_t>(number == 0 ? 0.0 : number);
  constexpr uint64_t sign = uint64_t{1} << 63;
  return number_class | ((bits & sign) != 0 ? ~bits : bits | sign) >> 2;
}

uint64_t string_prefix(std::string_view text) {
  uint64_t bits = 0;
  for (size_t i = 0; i < 8; ++i) {
    bits = bits << 8 | (i < text.size() ? static_cast<uint8_t>(text[i]) : 0U);
  }
  return string_class | bits >> 2;
}

}  // namespace

int order_encoded(std::string_view a, std::string_view b) {
  const Item left = peek(a);
  const Item right = peek(b);
  if (is_integer(left) && is_integer(right)) {
    const int64_t x = integer_of(left);
    const int64_t y = integer_of(right);
    return static_cast<int>(x > y) - static_cast<int>(x < y);
  }
  if (is_string(left) && is_string(right)) {
    const int result = left.payload.compare(right.payload);
    return static_cast<int>(result > 0) - static_cast<int>(result < 0);
  }
  return order(decode(a), decode(b));
}

uint64_t order_prefix(std::string_view encoded) {
  const Item item = peek(encoded);
  if (is_string(item)) return string_prefix(item.payload);
  if (is_integer(item)) return number_prefix(static_cast<double>(integer_of(item)));
  const Value value = decode(encoded);
  switch (value.type()) {
    case Type::String: return string_prefix(value.as_string());
    case Type::Boolean: return boolean_class;
    case Type::Integer:
    case Type::Float: return number_prefix(value.as_number());
    case Type::Null: return last_prefix;
    default: return 0;
  }
}

}  // namespace tendril
