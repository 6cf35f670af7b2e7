// From a Cypher value to a datum of a given SQL type.
// Everything here throws C++ exceptions; nothing jumps.
#pragma once

#include <memory>
#include <optional>
#include <string>

#include "value/value.h"

#include "pg/postgres.h"

namespace tendril::pg {

// Resolves the conversion once, for all the values of a column or an argument. A type that Cypher
// has no counterpart for, such as uuid, is read from a string.
class DatumWriter {
 public:
  DatumWriter(Oid type, int32 modifier);

  // Allocates in the current memory context. A value that does not fit is an error, which names
  // the place by `role` and `name`: "column", "age".
  NullableDatum write(const Value& value, std::string_view role, std::string_view name) const;

  // Nothing if the value does not fit.
  using Conversion = std::optional<Datum> (*)(const Value& value);

 private:
  std::optional<NullableDatum> try_write(const Value& value) const;
  std::optional<Datum> convert(const Value& value) const;
  std::optional<Datum> convert_list(const Value& list) const;

  Oid type_;
  Oid base_type_;  // differs for a domain
  int32 modifier_;
  Conversion conversion_ = nullptr;
  Oid modifier_function_ = InvalidOid;
  std::shared_ptr<const DatumWriter> element_;
};

}  // namespace tendril::pg
