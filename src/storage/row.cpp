// Encoding and decoding the columns that hold labels and properties.
#include <algorithm>
#include <optional>

#include "value/codec.h"
#include "value/faults.h"

#include "pg/text.h"
#include "storage/row.h"
#include "storage/row_view.h"

extern "C" {
#include <catalog/pg_type.h>
#include <utils/array.h>
}

namespace tendril::storage {
namespace {

// A larger value is kept apart, so that the rows stay small and scans over them fast.
constexpr size_t max_small_value = 512;
// Leaves the row below the size at which PostgreSQL begins to compress it.
constexpr size_t max_small_map = 1700;

size_t entry_size(const EncodedEntry& entry) {
  return entry.key.size() + entry.value.bytes().size() + 1;
}

// Of many middling values, the largest go until the rest fit.
std::vector<bool> choose_small(std::span<const EncodedEntry> entries) {
  std::vector<size_t> by_size(entries.size());
  for (size_t i = 0; i < entries.size(); ++i) by_size[i] = i;
  std::stable_sort(by_size.begin(), by_size.end(), [&](size_t a, size_t b) {
    return entry_size(entries[a]) < entry_size(entries[b]);
  });
  std::vector<bool> small(entries.size());
  size_t total = 0;
  for (const size_t i : by_size) {
    total += entry_size(entries[i]);
    if (entries[i].value.bytes().size() > max_small_value || total > max_small_map) break;
    small[i] = true;
  }
  return small;
}

NullableDatum encode_part(std::span<const EncodedEntry> entries, const std::vector<bool>& small,
                          bool wanted) {
  if (std::find(small.begin(), small.end(), wanted) == small.end()) return {0, true};
  std::string bytes;
  EncodedMapBuilder builder(bytes);
  for (size_t i = 0; i < entries.size(); ++i) {
    if (small[i] == wanted) builder.add(entries[i].key, entries[i].value);
  }
  builder.finish();
  return {pg::to_bytes_datum(bytes), false};
}

}  // namespace

Detoasted::Detoasted(const varlena* datum) : plain_(datum) {
  if (is_plain(datum)) return;
  copy_ = pg::call([&] { return pg_detoast_datum_packed(const_cast<varlena*>(datum)); });
  plain_ = copy_;
}

Detoasted::~Detoasted() {
  if (copy_ != nullptr) pfree(copy_);
}

PropertyDatums split_properties(const Value& map) {
  if (map.is_null() || map.as_map().empty()) return {{0, true}, {0, true}};
  std::string bytes;
  encode(map, bytes);
  if (bytes.size() <= max_small_value) return {{pg::to_bytes_datum(bytes), false}, {0, true}};

  std::vector<EncodedEntry> entries;
  for (const EncodedEntry& entry : EncodedMap(bytes)) entries.push_back(entry);
  const std::vector<bool> small = choose_small(entries);
  return {encode_part(entries, small, true), encode_part(entries, small, false)};
}

Value read_property(const PropertyDatums& datums, std::string_view key) {
  for (const NullableDatum& datum : {datums.small, datums.large}) {
    if (datum.isnull) continue;
    const Detoasted map(as_varlena(datum.value));
    if (const EncodedValue found = EncodedMap(map.bytes()).find(key)) return found.decode();
  }
  return {};
}

bool same_property(const PropertyDatums& a, const PropertyDatums& b, std::string_view key) {
  const auto stored = [&](NullableDatum datum) {
    if (datum.isnull) return std::string();
    return std::string(EncodedMap(Detoasted(as_varlena(datum.value)).bytes()).find(key).bytes());
  };
  const std::string small = stored(a.small);
  if (small != stored(b.small)) return false;
  const bool same_large = a.large.isnull == b.large.isnull && a.large.value == b.large.value;
  return !small.empty() || same_large || stored(a.large) == stored(b.large);
}

Value read_properties(const PropertyDatums& datums) {
  MapEntries entries;
  // Plain SQL can put a key into both. The last one counts, so this agrees with read_property().
  for (const NullableDatum& datum : {datums.large, datums.small}) {
    if (datum.isnull) continue;
    const Detoasted map(as_varlena(datum.value));
    for (const EncodedEntry& entry : EncodedMap(map.bytes())) {
      entries.push_back({Value::string(entry.key), entry.value.decode()});
    }
  }
  return Value::map(std::move(entries));
}

Datum make_labels(std::span<const std::string> labels) {
  std::vector<Datum> names;
  names.reserve(labels.size());
  for (const std::string& label : labels) names.push_back(pg::to_text_datum(label));
  return pg::call([&] {
    ArrayType* const array = construct_array(names.data(), static_cast<int>(names.size()), TEXTOID,
                                             -1, false, TYPALIGN_INT);
    for (const Datum name : names) pfree(DatumGetPointer(name));
    return PointerGetDatum(array);
  });
}

std::vector<std::string> read_labels(Datum labels) {
  ArrayType* const array = pg::call([&] { return DatumGetArrayTypeP(labels); });
  if (ARR_NDIM(array) > 1 || array_contains_nulls(array)) {
    throw Error(faults::invalid_argument, "labels must be a one-dimensional array without nulls");
  }
  std::vector<std::string> names(ARR_NDIM(array) == 0 ? 0 : ARR_DIMS(array)[0]);
  const char* item = ARR_DATA_PTR(array);
  for (std::string& name : names) {
    name = plain_bytes(reinterpret_cast<const varlena*>(item));
    item += INTALIGN(VARSIZE_ANY(item));
  }
  if (PointerGetDatum(array) != labels) pfree(array);
  return names;
}

std::vector<std::string> RowView::labels() const {
  return names == nullptr ? std::vector<std::string>() : read_labels(PointerGetDatum(names));
}

std::string RowView::type() const { return std::string(Detoasted(names).bytes()); }

}  // namespace tendril::storage
