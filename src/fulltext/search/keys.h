// The keys of a full-text index, each of which leads to a set of rows. ../README.md has the format.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "fulltext/search/analyzer.h"

namespace tendril::fulltext {

inline constexpr int key_format = 1;

// A field is a property, by its place in the index's definition.
inline constexpr size_t max_fields = 64;
// The field that holds the same property as Analyzer::english() gives it.
constexpr uint8_t english_field(uint8_t field) { return field + max_fields; }

// Whatever the source of the keys knows a row by. Less than 2^63.
using RowNumber = uint64_t;

// All that BM25 needs to know of the rows under a key.
struct Key {
  uint8_t field;
  std::string_view term;  // empty in the key that each row has for the field as a whole
  uint32_t length;        // of the field, in terms, after coarse_length(); 0 for an empty term
  uint32_t count;         // of the term in the field; of all terms, for an empty term

  std::string encode() const;
  // Throws if the bytes are no key.
  static Key decode(std::string_view bytes);
};

// Comes before the keys of all terms that begin so, and after those of all lesser terms.
std::string key_floor(uint8_t field, std::string_view term);

// Exact up to 40, and then rounded down by up to an eighth. It lets more rows share a key, and
// rounds as Lucene does, so that scores are Neo4j's.
uint32_t coarse_length(size_t length);

// Of a row with these values for its fields.
Array<std::string> keys_of(std::span<const Value> properties, const Analyzer& analyzer);

// Goes through keys in the order of their bytes. A key is valid until the cursor moves.
class KeyCursor {
 public:
  virtual ~KeyCursor() = default;
  // The first key that is not less.
  virtual std::optional<std::string_view> seek(std::string_view key) = 0;
  virtual std::optional<std::string_view> next() = 0;
  // Appends those of the current key, of which there may be none.
  virtual void add_rows(Array<RowNumber>& rows) = 0;
};

// Keys in private memory, for when the index itself cannot serve.
class KeyList final : public KeyCursor {
 public:
  // Only before the first seek.
  void add(std::string key, RowNumber row) { entries_.emplace_back(std::move(key), row); }

  std::optional<std::string_view> seek(std::string_view key) override;
  std::optional<std::string_view> next() override;
  void add_rows(Array<RowNumber>& rows) override { rows.push_back(entries_[at_].second); }

 private:
  std::optional<std::string_view> current() const;

  Array<std::pair<std::string, RowNumber>> entries_;  // a key comes once for each of its rows
  bool is_sorted_ = false;
  size_t at_ = 0;
};

}  // namespace tendril::fulltext
