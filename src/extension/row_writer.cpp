#include "value/error.h"

#include "extension/row_writer.h"
#include "pg/jsonb.h"

namespace tendril::extension {
namespace {
constexpr Fault column_count{"TypeError", "InvalidColumnCount", "42804"};
}  // namespace

RowWriter::RowWriter(TupleDesc columns, int count) : columns_(columns) {
  writers_.reserve(static_cast<size_t>(count));
  for (int i = 0; i < count; ++i) {
    writers_.emplace_back(TupleDescAttr(columns, i)->atttypid,
                          TupleDescAttr(columns, i)->atttypmod);
  }
}

void RowWriter::check(std::span<const std::string> returned) const {
  // SQL has no empty column list, so any list will do for a statement without RETURN.
  if (columns_ == nullptr || returned.empty() || returned.size() == writers_.size()) return;
  std::string names;
  for (const std::string& name : returned) names += (names.empty() ? "" : ", ") + in_quotes(name);
  throw Error(column_count, "query returns " + std::to_string(returned.size()) +
                                (returned.size() == 1 ? " column" : " columns") +
                                ", but the column list has " + std::to_string(writers_.size()))
      .with_detail("The query returns " + names + ".");
}

void RowWriter::write(std::span<const std::string> returned, const Value* row, Datum* values,
                      bool* nulls) const {
  if (columns_ == nullptr) {
    values[0] = pg::row_to_jsonb(returned, row);
    nulls[0] = false;
    return;
  }
  for (size_t i = 0; i < writers_.size(); ++i) {
    const NullableDatum cell =
        writers_[i].write(row[i], "column", NameStr(TupleDescAttr(columns_, i)->attname));
    values[i] = cell.value;
    nulls[i] = cell.isnull;
  }
}

}  // namespace tendril::extension
