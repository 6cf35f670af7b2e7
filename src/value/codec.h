// The binary form of a value: versioned, compact and the same on every platform. It is what
// tendril.value and the property maps of rows hold on disk. encoding.h describes the bytes.
#pragma once

#include <span>
#include <string>
#include <string_view>

#include "value/value.h"

namespace tendril {

// Appends to `out`. An empty map takes two bytes.
void encode(const Value& value, std::string& out);
// Any bytes give a sound value or an Error. They need no alignment.
Value decode(std::string_view bytes);

// One value of an encoded map, still encoded. It points into the map's bytes.
class EncodedValue {
 public:
  EncodedValue() = default;  // absent
  explicit EncodedValue(std::string_view item) : item_(item) {}

  explicit operator bool() const { return !item_.empty(); }
  // Without a version byte, so not for tendril::decode().
  std::string_view bytes() const { return item_; }
  // Null if absent. Stays within the bytes, but trusts that strings are UTF-8.
  Value decode() const;

 private:
  std::string_view item_;
};

struct EncodedEntry {
  std::string_view key;
  EncodedValue value;
};

// Reads the result of encode() for a map in place, with no allocation. Damage throws Error.
class EncodedMap {
 public:
  // Visits the entries in key order.
  class Iterator {
   public:
    explicit Iterator(std::string_view entries) : rest_(entries) { ++*this; }
    const EncodedEntry& operator*() const { return entry_; }
    const EncodedEntry* operator->() const { return &entry_; }
    Iterator& operator++();
    bool operator==(std::nullptr_t) const { return !entry_.value; }

   private:
    std::string_view rest_;
    EncodedEntry entry_;
  };

  EncodedMap() = default;  // empty
  explicit EncodedMap(std::string_view bytes);

  bool empty() const { return entries_.empty(); }
  Iterator begin() const { return Iterator(entries_); }
  static std::nullptr_t end() { return nullptr; }

  EncodedValue find(std::string_view key) const;
  // The same as find(key).decode(), but faster.
  Value get(std::string_view key) const;

 private:
  std::string_view entries_;
};

// Trivial to construct, so that an array of them costs nothing.
struct MapToRead {
  const char* bytes;
  size_t size;
  uint32_t row;
  uint32_t found;  // set to how many of the keys it has
};
// Sets columns[k][row] for each keys[k] that an encoded map has, in one pass over each.
void read_entries(std::span<MapToRead> maps, std::span<const std::string> keys,
                  std::span<Value* const> columns);

// Appends an encoded map to `out`. Keys must be added in ascending order, bytewise.
class EncodedMapBuilder {
 public:
  explicit EncodedMapBuilder(std::string& out);
  void add(std::string_view key, EncodedValue value);
  void add(std::string_view key, const Value& value);
  void finish();

 private:
  void add_key(std::string_view key);

  std::string& out_;
  size_t start_;
  size_t last_key_ = 0;  // its offset in `out_`, or zero
  size_t last_key_size_ = 0;
};

}  // namespace tendril
