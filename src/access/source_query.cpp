// Runs a loader's query through a cursor, and turns its columns into properties.
#include "access/source_query.h"

#include <algorithm>

#include "graph/graph.h"
#include "value/faults.h"
#include "value/interrupts.h"

#include "pg/text.h"

extern "C" {
#include <access/htup_details.h>
}

namespace tendril::access {
namespace {

constexpr size_t most_batch_rows = 1000;
constexpr size_t source_batch_bytes = size_t{4} << 20;

Portal open_cursor(const char* query) {
  return pg::call([&] {
    MemoryContext memory = CurrentMemoryContext;
    SPI_connect();
    SPIParseOpenOptions options{};
    options.cursorOptions = CURSOR_OPT_NO_SCROLL;
    Portal portal = SPI_cursor_parse_open(nullptr, query, &options);
    // The query must not close the cursor that it is read through.
    PinPortal(portal);
    MemoryContextSwitchTo(memory);
    return portal;
  });
}

}  // namespace

SourceQuery::SourceQuery(std::string_view query, size_t key_columns)
    : portal_(open_cursor(pg::to_cstring(query))), key_columns_(key_columns) {
  const TupleDesc description = portal_->tupDesc;
  const auto count = static_cast<size_t>(description->natts);
  if (count < key_columns) {
    throw Error(faults::invalid_argument,
                "the query must begin with two columns for the keys of the source and the target");
  }
  for (size_t i = 0; i < count; ++i) {
    const auto* column = TupleDescAttr(description, i);
    readers_.emplace_back(column->atttypid);
    if (i < key_columns) continue;
    const std::string_view key = pg::checked_text(NameStr(column->attname));
    if (has_property(key)) {
      throw Error(faults::invalid_argument,
                  "the query has more than one column named " + in_quotes(key));
    }
    properties_.push_back({Value::string(key), i});
  }
  std::ranges::sort(properties_, {},
                    [](const Property& property) { return property.key.as_string(); });
  datums_.resize(count);
  nulls_ = std::make_unique<bool[]>(count);  // NOLINT(*-avoid-c-arrays)
}

double SourceQuery::expected_rows() const {
  const QueryDesc* const query = portal_->queryDesc;
  return query != nullptr ? query->plannedstmt->planTree->plan_rows : 0;
}

bool SourceQuery::has_property(std::string_view key) const {
  return std::ranges::any_of(
      properties_, [&](const Property& property) { return property.key.as_string() == key; });
}

SourceQuery::Record SourceQuery::convert(HeapTuple row, TupleDesc description) {
  heap_deform_tuple(row, description, datums_.data(), nulls_.get());
  const auto read = [&](size_t column) {
    return readers_[column].read(datums_[column], nulls_[column]);
  };
  Record record{{}, no_properties_};
  for (size_t i = 0; i < key_columns_; ++i) record.keys.at(i) = read(i);
  if (properties_.empty()) return record;

  MapEntries entries;
  entries.reserve(properties_.size());
  for (const auto& [key, column] : properties_) {
    Value value = read(column);
    if (value.is(Type::Map) && key.as_string() == spread_column) {
      // In front, so that a column counts over an entry of the same name.
      const Value spread = storable_properties(value);
      entries.insert(entries.begin(), spread.as_map().begin(), spread.as_map().end());
    } else if (!value.is_null()) {
      check_storable(key.as_string(), value);
      entries.push_back({key, std::move(value)});
    }
  }
  record.properties = Value::map(std::move(entries));
  return record;
}

std::span<const SourceQuery::Record> SourceQuery::next_batch() {
  batch_.clear();
  const Scratch::Use use(row_memory_);
  SPITupleTable* rows = pg::call([&] {
    SPI_cursor_fetch(portal_, true, batch_rows_);
    return SPI_tuptable;
  });
  MemoryContextSwitchTo(row_memory_.context());
  const size_t memory_before = memory::in_use();
  for (uint64 i = 0; i < rows->numvals; ++i) {
    check_interrupts();
    batch_.push_back(convert(rows->vals[i], rows->tupdesc));
    row_memory_.reset();
  }
  pg::call([&] { SPI_freetuptable(rows); });

  // Wide rows come in smaller batches.
  const size_t row_bytes = (memory::in_use() - memory_before) / (batch_.size() + 1) + 1;
  batch_rows_ =
      static_cast<long>(std::clamp(source_batch_bytes / row_bytes, size_t{1}, most_batch_rows));
  return batch_;
}

void SourceQuery::close() {
  pg::call([&] {
    UnpinPortal(portal_);
    SPI_cursor_close(portal_);
    SPI_finish();
  });
}

}  // namespace tendril::access
