// From a row of a Cypher result to the columns that the SQL call returns.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "pg/datum_writer.h"

extern "C" {
#include <access/tupdesc.h>
}

namespace tendril::extension {

class RowWriter {
 public:
  // Writes each row as one jsonb object.
  RowWriter() = default;
  // Writes the first `count` columns of the caller's column list, which must outlive the writer.
  RowWriter(TupleDesc columns, int count);

  // Throws unless a statement that returns these columns fits the column list.
  void check(std::span<const std::string> returned) const;
  // Allocates in the current memory context.
  void write(std::span<const std::string> returned, const Value* row, Datum* values,
             bool* nulls) const;

 private:
  TupleDesc columns_ = nullptr;
  std::vector<pg::DatumWriter> writers_;
};

}  // namespace tendril::extension
