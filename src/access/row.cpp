// Reads, checks and forms rows.
#include "access/row.h"

#include <algorithm>

#include "graph/graph.h"
#include "value/faults.h"

#include "pg/text.h"
#include "pg/value_datum.h"

extern "C" {
#include <utils/array.h>
}

namespace tendril::access {
namespace {

constexpr Fault invalid_row{"ConstraintVerificationFailed", "InvalidRow", "23514"};

void set_column(TupleTableSlot* slot, AttrNumber number, NullableDatum datum) {
  slot->tts_values[number - 1] = datum.value;
  slot->tts_isnull[number - 1] = datum.isnull;
}

void begin_row(TupleTableSlot* slot, int64_t id, Datum names) {
  std::fill_n(slot->tts_isnull, slot->tts_tupleDescriptor->natts, true);
  set_column(slot, id_column, {Int64GetDatum(id), false});
  set_column(slot, names_column, {names, false});
}

void end_row(TupleTableSlot* slot, EntityKind kind, const storage::PropertyDatums& properties) {
  set_column(slot, properties_column(kind), properties.small);
  set_column(slot, large_properties_column(kind), properties.large);
  ExecStoreVirtualTuple(slot);
}

Value checked_map(NullableDatum column) {
  if (column.isnull) return Value::map({});
  Value map = pg::from_value_datum(column.value);
  if (!map.is(Type::Map)) {
    throw Error(invalid_row, "properties must be a map, not " + std::string(type_name(map.type())));
  }
  for (const auto& [key, value] : map.as_map()) {
    if (value.is_null()) {
      throw Error(invalid_row, "property " + in_quotes(key.as_string()) + " cannot be null")
          .with_hint("Leave the property out.");
    }
    check_name("property", key.as_string());
    check_storable(key.as_string(), value);
  }
  return map;
}

Value assign(const Value& map, const MapEntries& assignments) {
  MapEntries entries(map.as_map().begin(), map.as_map().end());
  entries.insert(entries.end(), assignments.begin(), assignments.end());
  Value merged = Value::map(std::move(entries));
  const auto is_removal = [](const MapEntry& entry) { return entry.value.is_null(); };
  if (std::ranges::none_of(assignments, is_removal)) return merged;
  MapEntries kept(merged.as_map().begin(), merged.as_map().end());
  std::erase_if(kept, is_removal);
  return Value::map(std::move(kept));
}

// Gives `old` itself where the bytes are the same, so that a TOASTed value is not written again.
NullableDatum reuse(NullableDatum old, NullableDatum fresh) {
  if (old.isnull != fresh.isnull) return fresh;
  return old.isnull || pg::bytes_of(old.value) == pg::bytes_of(fresh.value) ? old : fresh;
}

// Where only small values replace small ones, the large ones need not even be read.
std::optional<NullableDatum> change_small_alone(NullableDatum old, const MapEntries& assignments) {
  const Value small = storage::read_properties({old, {0, true}});
  for (const MapEntry& assignment : assignments) {
    if (small.as_map().find(assignment.key.as_string()) == nullptr) return std::nullopt;
  }
  const storage::PropertyDatums split = storage::split_properties(assign(small, assignments));
  return split.large.isnull ? std::optional(split.small) : std::nullopt;
}

storage::PropertyDatums changed_properties(const storage::PropertyDatums& old,
                                           const Change& change) {
  if (!change.clear_properties) {
    if (change.assignments.empty()) return old;
    if (!old.large.isnull) {
      if (const auto small = change_small_alone(old.small, change.assignments)) {
        return {reuse(old.small, *small), old.large};
      }
    }
  }
  const Value before = change.clear_properties ? Value::map({}) : storage::read_properties(old);
  const auto split = storage::split_properties(assign(before, change.assignments));
  return {reuse(old.small, split.small), reuse(old.large, split.large)};
}

Datum changed_labels(Datum old, const Change& change) {
  if (change.added_labels.empty() && change.removed_labels.empty()) return old;
  const std::vector<std::string> before = storage::read_labels(old);
  std::vector<std::string> labels = before;
  for (const std::string& label : change.removed_labels) std::erase(labels, label);
  for (const std::string& label : change.added_labels) {
    if (std::ranges::find(labels, label) == labels.end()) labels.push_back(label);
  }
  return labels == before ? old : storage::make_labels(labels);
}

}  // namespace

std::string entity_word(EntityKind kind) {
  return kind == EntityKind::Node ? "node" : "relationship";
}

std::string name_word(EntityKind kind) { return kind == EntityKind::Node ? "label" : "type"; }

bool read_text_array(Datum array, std::vector<std::string_view>& items) {
  ArrayType* plain = pg::call([&] { return DatumGetArrayTypeP(array); });
  if (array_contains_nulls(plain)) return false;
  const int count = pg::call([&] { return ArrayGetNItems(ARR_NDIM(plain), ARR_DIMS(plain)); });
  const char* item = ARR_DATA_PTR(plain);
  for (int i = 0; i < count; ++i, item += INTALIGN(VARSIZE_ANY(item))) {
    items.emplace_back(VARDATA_ANY(item), VARSIZE_ANY_EXHDR(item));
  }
  return true;
}

Row::Row(EntityKind kind, TupleTableSlot* slot) : kind_(kind), slot_(slot) {
  if (slot->tts_nvalid < slot->tts_tupleDescriptor->natts)
    pg::call([&] { slot_getallattrs(slot); });
}

void Row::read_names(std::vector<std::string_view>& names) const {
  names.clear();
  const NullableDatum datum = column(names_column);
  if (datum.isnull) return;
  if (kind_ == EntityKind::Relationship) {
    names.push_back(pg::bytes_of(datum.value));
  } else if (!read_text_array(datum.value, names)) {
    throw Error(invalid_row, "a label cannot be null");
  }
}

storage::PropertyDatums Row::properties() const {
  return {column(properties_column(kind_)), column(large_properties_column(kind_))};
}

void Row::validate() const {
  std::vector<std::string_view> names;
  read_names(names);
  for (const std::string_view name : names) check_name(name_word(kind_), pg::checked_text(name));
  std::ranges::sort(names);
  if (const auto twice = std::ranges::adjacent_find(names); twice != names.end()) {
    throw Error(invalid_row, "label " + in_quotes(*twice) + " is given twice");
  }

  const Value small = checked_map(properties().small);
  const Value large = checked_map(properties().large);
  for (const MapEntry& entry : large.as_map()) {
    if (small.as_map().find(entry.key.as_string()) != nullptr) {
      throw Error(invalid_row, "property " + in_quotes(entry.key.as_string()) +
                                   " is in both properties and large_properties");
    }
  }
}

bool same_properties(const Row& a, const Row& b, std::span<const std::string> keys) {
  return std::ranges::all_of(keys, [&](const std::string& key) {
    return storage::same_property(a.properties(), b.properties(), key);
  });
}

void store_node(TupleTableSlot* slot, int64_t id, Datum labels, const Value& properties) {
  begin_row(slot, id, labels);
  end_row(slot, EntityKind::Node, storage::split_properties(properties));
}

void store_relationship(TupleTableSlot* slot, int64_t id, Datum type,
                        const NewRelationship& relationship) {
  const auto set_end = [&](int column, NodeId node) {
    set_column(slot, static_cast<AttrNumber>(column + 1),
               {Int64GetDatum(static_cast<int64_t>(node)), false});
  };
  begin_row(slot, id, type);
  set_end(storage::relationship_column::source, relationship.source);
  set_end(storage::relationship_column::target, relationship.target);
  end_row(slot, EntityKind::Relationship, storage::split_properties(relationship.properties));
}

bool store_changed(TupleTableSlot* slot, EntityKind kind, TupleTableSlot* old,
                   const Change& change) {
  const storage::PropertyDatums before = Row(kind, old).properties();
  const storage::PropertyDatums after = changed_properties(before, change);
  std::copy_n(old->tts_values, old->tts_nvalid, slot->tts_values);
  std::copy_n(old->tts_isnull, old->tts_nvalid, slot->tts_isnull);
  const Datum names = old->tts_values[names_column - 1];
  if (kind == EntityKind::Node)
    set_column(slot, names_column, {changed_labels(names, change), false});
  end_row(slot, kind, after);

  const auto same = [](NullableDatum a, NullableDatum b) {
    return a.isnull == b.isnull && a.value == b.value;
  };
  return slot->tts_values[names_column - 1] != names || !same(before.small, after.small) ||
         !same(before.large, after.large);
}

}  // namespace tendril::access
