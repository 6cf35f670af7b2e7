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
    if (is_null) return {};
    return plain_ != nullptr ? plain_(datum) : (this->*compound_)(datum);
  }

 private:
  Value read_array(Datum datum) const;
  Value read_vector(Datum datum) const;  // of a type that casts to real[], such as pgvector's
  Value read_row(Datum datum) const;
  Value read_output(Datum datum) const;

  Value (*plain_)(Datum datum);
  Value (DatumReader::*compound_)(Datum datum) const = nullptr;
  Oid function_ = InvalidOid;  // the cast or the output function
  std::shared_ptr<const DatumReader> element_;
};

}  // namespace tendril::pg
