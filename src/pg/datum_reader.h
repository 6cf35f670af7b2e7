// From a datum of any SQL type to a Cypher value.
// Everything here throws C++ exceptions; nothing jumps.
#pragma once

#include <memory>

#include "value/value.h"

#include "pg/postgres.h"

namespace tendril::pg {

// Resolves the conversion once, for all the values of a column or an argument. An array becomes a
// list (real[] a packed vector), a row or a JSON object a map, and a type that Cypher has no
// counterpart for, such as uuid, its text.
class DatumReader {
 public:
  explicit DatumReader(Oid type);

  // May leave detoasted copies in the current memory context, so reset that between rows.
  Value read(Datum datum, bool is_null = false) const {
    return is_null ? Value() : convert_(*this, datum);
  }

 private:
  static Value read_array(const DatumReader& reader, Datum datum);
  static Value read_row(const DatumReader& reader, Datum datum);
  static Value read_output(const DatumReader& reader, Datum datum);

  Value (*convert_)(const DatumReader& reader, Datum datum) = nullptr;
  Oid type_;
  Oid output_function_ = InvalidOid;
  std::shared_ptr<const DatumReader> element_;
};

}  // namespace tendril::pg
