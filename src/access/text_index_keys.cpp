// The keys that rows have in a full-text index, for the write path and for SQL.
#include <algorithm>

#include "fulltext/search/settings.h"
#include "value/faults.h"
#include "value/interrupts.h"

#include "access/text_index.h"
#include "fulltext/dictionary.h"
#include "pg/arguments.h"
#include "pg/memory_context.h"

extern "C" {
#include <access/tableam.h>
#include <catalog/pg_type.h>
#include <utils/array.h>
}

namespace tendril::access {
namespace {

template <class Names>
Array<std::string> text_keys(const storage::PropertyDatums& properties, const Names& names,
                             const fulltext::AnalyzerKind& analyzer) {
  ValueList values;
  for (const auto& name : names) values.push_back(storage::read_property(properties, name));
  return fulltext::keys_of(values, fulltext::make_analyzer(analyzer));
}

const fulltext::AnalyzerKind& analyzer_of(const IndexDefinition& index) {
  return *fulltext::Settings::from_config(index.options).analyzer;
}

Datum bytes_array(const Array<std::string>& keys) {
  Array<Datum> items;
  for (const std::string& key : keys) items.push_back(pg::to_bytes_datum(key));
  return PointerGetDatum(pg::call([&] {
    return construct_array(items.data(), static_cast<int>(items.size()), BYTEAOID, -1, false,
                           TYPALIGN_INT);
  }));
}

}  // namespace

Datum text_entry(const IndexDefinition& index, const Row& row) {
  return bytes_array(text_keys(row.properties(), index.target.keys, analyzer_of(index)));
}

void scan_text_keys(Tables& tables, const IndexDefinition& index,
                    const std::function<void(int64_t, Array<std::string>)>& visit) {
  const SchemaTarget& target = index.target;
  const fulltext::AnalyzerKind& analyzer = analyzer_of(index);
  Relation table = tables.table(target.entity);
  TupleTableSlot* slot = pg::call([&] { return table_slot_create(table, nullptr); });
  TableScanDesc scan =
      pg::call([&] { return table_beginscan(table, tables.snapshot(), 0, nullptr); });
  std::vector<std::string_view> names;
  while (pg::call([&] { return table_scan_getnextslot(scan, ForwardScanDirection, slot); })) {
    check_interrupts();
    const pg::ScratchMemory memory;
    const Row row(target.entity, slot);
    row.read_names(names);
    if (std::ranges::find_first_of(names, target.labels) == names.end()) continue;
    visit(row.id(), text_keys(row.properties(), target.keys, analyzer));
  }
  pg::call([&] {
    table_endscan(scan);
    ExecDropSingleTupleTableSlot(slot);
  });
}

// The last two arguments only record k1 and b in the index's definition.
TENDRIL_FUNCTION(tendril_text_keys) {
  std::vector<std::string_view> names;
  if (PG_ARGISNULL(2) || !read_text_array(PG_GETARG_DATUM(2), names) ||
      names.size() > fulltext::max_fields) {
    throw Error(faults::invalid_argument, "argument \"keys\" must hold up to " +
                                              std::to_string(fulltext::max_fields) + " names");
  }
  if (PG_ARGISNULL(3) || PG_GETARG_INT32(3) != fulltext::key_format) {
    throw Error(faults::not_supported, "full-text index has an unsupported format")
        .with_detail("The supported format is " + std::to_string(fulltext::key_format) + ".");
  }
  const auto& analyzer = fulltext::analyzer_kind(pg::required_text(fcinfo, 4, "analyzer"));
  return bytes_array(text_keys({fcinfo->args[0], fcinfo->args[1]}, names, analyzer));
}

}  // namespace tendril::access
