// Cuts long values down to index keys.
#include "access/index_key.h"

#include <array>
#include <cmath>
#include <limits>

#include "value/codec.h"
#include "value/interrupts.h"

#include "pg/guard.h"

extern "C" {
#include <common/cryptohash.h>
#include <common/sha2.h>
}

namespace tendril::access {
namespace {

// A list item is charged by its type alone, so that equivalent lists are cut at the same place.
constexpr size_t budget = 240;
constexpr size_t number_cost = 10;
constexpr size_t text_overhead = 4;
constexpr size_t other_cost = 60;
constexpr size_t digest_bytes = 20;

bool is_text(const Value& value) { return value.is(Type::String) || value.is(Type::Bytes); }

Value text_like(const Value& model, std::string_view text) {
  return model.is(Type::String) ? Value::string(text) : Value::bytes(text);
}

std::optional<Value> cut_text(const Value& value, size_t room, std::string_view suffix) {
  const std::string_view text = value.as_string();
  if (value.is(Type::String)) {
    while (room < text.size() && (static_cast<uint8_t>(text[room]) & 0xC0U) == 0x80) ++room;
  }
  if (text.size() <= room) return std::nullopt;
  return text_like(value, std::string(text.substr(0, room)).append(suffix));
}

Value leading_items(ListView list, size_t count, const Value& last) {
  ValueList items;
  for (size_t i = 0; i < count; ++i) items.push_back(list[i]);
  if (!last.is_null()) items.push_back(last);
  return Value::list(std::move(items));
}

// The stem with `suffix` after it, or nothing if the value is short.
std::optional<Value> cut(const Value& value, std::string_view suffix) {
  if (is_text(value)) return cut_text(value, budget, suffix);
  if (!value.is(Type::List)) return std::nullopt;
  const ListView list = value.as_list();
  size_t used = 0;
  for (size_t i = 0; i < list.size(); ++i) {
    if (used >= budget) {
      return leading_items(list, i, suffix.empty() ? Value() : Value::string(suffix));
    }
    const Value item = list[i];
    if (!is_text(item)) {
      used += item.is_number() || item.is(Type::Boolean) ? number_cost : other_cost;
    } else if (const auto last = cut_text(item, budget - used, suffix)) {
      return leading_items(list, i, *last);
    } else {
      used += text_overhead + item.as_string().size();
    }
  }
  return std::nullopt;
}

// Equivalent values give equal bytes.
void append_canonical(const Value& value, std::string& out) {
  check_interrupts();
  if (value.is(Type::List)) {
    out += '[';
    for (const Value item : value.as_list()) append_canonical(item, out);
  } else if (value.is(Type::Float) && std::isnan(value.as_float())) {
    out += 'N';
  } else if (value.is(Type::Float) && std::trunc(value.as_float()) == value.as_float() &&
             value.as_float() >= -0x1p63 && value.as_float() < 0x1p63) {
    encode(Value::integer(static_cast<int64_t>(value.as_float())), out);
  } else if (value.is(Type::Point)) {
    const Point& point = value.as_point();
    encode(Value::point({point.srid, point.x + 0.0, point.y + 0.0, point.z + 0.0}), out);
  } else {
    encode(value, out);
  }
}

std::string digest(const Value& value) {
  std::string bytes;
  append_canonical(value, bytes);
  std::array<uint8, PG_SHA256_DIGEST_LENGTH> sum{};
  pg::call([&] {
    pg_cryptohash_ctx* hash = pg_cryptohash_create(PG_SHA256);
    if (pg_cryptohash_init(hash) < 0 ||
        pg_cryptohash_update(hash, reinterpret_cast<const uint8*>(bytes.data()), bytes.size()) <
            0 ||
        pg_cryptohash_final(hash, sum.data(), sum.size()) < 0) {
      elog(ERROR, "could not compute SHA-256 digest: %s", pg_cryptohash_error(hash));
    }
    pg_cryptohash_free(hash);
  });
  constexpr std::string_view digits = "0123456789abcdef";
  std::string hex;
  for (size_t i = 0; i < digest_bytes; ++i) {
    hex += digits[sum[i] >> 4];
    hex += digits[sum[i] & 0x0FU];
  }
  return hex;
}

bool is_scalar(const Value& value) {
  return !(types::map_like | Type::Path | Type::List).contains(value.type());
}

}  // namespace

bool can_be_key(const Value& value) {
  if (!value.is(Type::List)) return is_scalar(value);
  for (const Value item : value.as_list()) {
    if (!is_scalar(item)) return false;
  }
  return true;
}

Value index_key(const Value& value) {
  if (!stem_of(value)) return value;
  return cut(value, digest(value)).value_or(value);
}

std::optional<Value> stem_of(const Value& value) { return cut(value, ""); }

Value key_ceiling(const Value& value) { return cut(value, "g").value_or(value); }

}  // namespace tendril::access
