#include "fulltext/search/keys.h"

#include <algorithm>
#include <bit>
#include <unordered_map>

#include "value/faults.h"
#include "value/interrupts.h"

namespace tendril::fulltext {
namespace {

constexpr uint32_t exact_lengths = 24;
constexpr int length_precision = 4;  // in bits, of what is left above the exact lengths

// Seven bits a byte, the lowest first. The high bit says that more follow.
void append_number(uint32_t number, std::string& out) {
  for (; number >= 0x80; number >>= 7) out += static_cast<char>(number | 0x80);
  out += static_cast<char>(number);
}

[[noreturn]] void fail_key() {
  throw Error(faults::corrupt_data, "full-text index holds a malformed key");
}

uint32_t read_number(std::string_view bytes, size_t& offset) {
  uint32_t number = 0;
  for (int shift = 0; shift < 32 && offset < bytes.size(); shift += 7) {
    const uint32_t byte = static_cast<uint8_t>(bytes[offset++]);
    number |= (byte & 0x7F) << shift;
    if (byte < 0x80) return number;
  }
  fail_key();
}

void add_keys(uint8_t field, const Value& property, const Analyzer& analyzer,
              Array<std::string>& keys) {
  std::unordered_map<std::string, uint32_t, std::hash<std::string>, std::equal_to<>,
                     Accounted<std::pair<const std::string, uint32_t>>>
      counts;
  uint32_t length = 0;
  analyzer.analyze_property(property, [&](const std::string& term, size_t /*position*/) {
    ++counts[term];
    ++length;
  });
  if (length == 0) return;
  keys.push_back(Key{field, "", 0, length}.encode());
  for (const auto& [term, count] : counts) {
    check_interrupts();
    keys.push_back(Key{field, term, coarse_length(length), count}.encode());
  }
}

}  // namespace

std::string key_floor(uint8_t field, std::string_view term) {
  return std::string(1, static_cast<char>(field)).append(term);
}

std::string Key::encode() const {
  std::string bytes = key_floor(field, term);
  bytes += '\0';
  append_number(length, bytes);
  append_number(count, bytes);
  return bytes;
}

Key Key::decode(std::string_view bytes) {
  size_t offset = bytes.find('\0', 1);
  if (offset == std::string_view::npos) fail_key();
  Key key{static_cast<uint8_t>(bytes[0]), bytes.substr(1, offset - 1), 0, 0};
  key.length = read_number(bytes, ++offset);
  key.count = read_number(bytes, offset);
  return key;
}

uint32_t coarse_length(size_t length) {
  if (length < exact_lengths) return static_cast<uint32_t>(length);
  const auto rest = static_cast<uint32_t>(length - exact_lengths);
  const int dropped = std::max(static_cast<int>(std::bit_width(rest)) - length_precision, 0);
  return exact_lengths + (rest >> dropped << dropped);
}

Array<std::string> keys_of(std::span<const Value> properties, const Analyzer& analyzer) {
  Array<std::string> keys;
  for (size_t i = 0; i < properties.size(); ++i) {
    const auto field = static_cast<uint8_t>(i);
    add_keys(field, properties[i], analyzer, keys);
    if (const Analyzer* english = analyzer.english()) {
      add_keys(english_field(field), properties[i], *english, keys);
    }
  }
  return keys;
}

std::optional<std::string_view> KeyList::seek(std::string_view key) {
  if (!std::exchange(is_sorted_, true)) {
    std::sort(entries_.begin(), entries_.end(), [](const auto& a, const auto& b) {
      check_interrupts();
      return a < b;
    });
  }
  const auto is_less = [&](const auto& entry) { return entry.first < key; };
  at_ = std::partition_point(entries_.begin(), entries_.end(), is_less) - entries_.begin();
  return current();
}

std::optional<std::string_view> KeyList::next() {
  ++at_;
  return current();
}

std::optional<std::string_view> KeyList::current() const {
  if (at_ >= entries_.size()) return std::nullopt;
  return entries_[at_].first;
}

}  // namespace tendril::fulltext
