// The SQL query that a loader reads its rows from, a batch at a time.
#pragma once

#include <string_view>
#include <vector>

#include "access/scratch.h"
#include "pg/datum_reader.h"

extern "C" {
#include <executor/spi.h>
}

namespace tendril::access {

// Connects to SPI. After an error, the abort closes what close() would have.
class SourceQuery {
 public:
  // A map in the column of this name gives a property for each of its entries.
  static constexpr std::string_view spread_column = "*";

  // The columns after the first `key_columns` are properties.
  SourceQuery(std::string_view query, size_t key_columns);

  // The planner's guess.
  double expected_rows() const;
  bool has_property(std::string_view key) const;

  struct Record {
    std::array<Value, 2> keys;
    Value properties;  // a map, fit to be stored
  };
  // Valid until the next call. Empty at the end.
  std::span<const Record> next_batch();
  void close();

 private:
  struct Property {
    Value key;
    size_t column;
  };

  Record convert(HeapTuple row, TupleDesc description);

  Portal portal_;
  size_t key_columns_;
  std::vector<pg::DatumReader> readers_;
  std::vector<Property> properties_;  // in key order
  std::vector<Datum> datums_;
  std::unique_ptr<bool[]> nulls_;  // NOLINT(*-avoid-c-arrays): vector<bool> has no data()
  Value no_properties_ = Value::map({});
  long batch_rows_ = 16;  // NOLINT(google-runtime-int): as SPI takes it
  Scratch row_memory_;
  Array<Record> batch_;
};

}  // namespace tendril::access
