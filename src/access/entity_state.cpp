#include "access/entity_state.h"

#include "access/row.h"
#include "pg/text.h"

namespace tendril::access {

EntityState::EntityState(EntityKind kind, TupleTableSlot* slot) : kind_(kind) {
  const Row row(kind, slot);
  id_ = row.id();
  columns_.fill({0, true});
  columns_[kind == EntityKind::Node ? labels : type] = SideRow(slot)[names_column - 1];
  if (kind == EntityKind::Relationship) {
    columns_[source] = present(Int64GetDatum(static_cast<int64_t>(row.source())));
    columns_[target] = present(Int64GetDatum(static_cast<int64_t>(row.target())));
  }
  columns_[small] = row.properties().small;
  columns_[large] = row.properties().large;
}

EntityState::EntityState(EntityKind kind, int64_t id, const SideRow& row, int first)
    : kind_(kind), id_(id) {
  for (int i = 0; i < column_count; ++i) columns_[i] = row[first + i];
}

std::vector<SideColumn> EntityState::with_columns(std::vector<SideColumn> others) {
  others.insert(others.end(), {{"labels", TEXTARRAYOID},
                               {"type", TEXTOID},
                               {"source", INT8OID},
                               {"target", INT8OID},
                               {"properties", InvalidOid},
                               {"large_properties", InvalidOid}});
  return others;
}

std::vector<NullableDatum> EntityState::with_values(std::vector<NullableDatum> others) const {
  others.insert(others.end(), columns_.begin(), columns_.end());
  return others;
}

bool EntityState::same_content(const EntityState& other) const {
  for (int i = 0; i < column_count; ++i) {
    const NullableDatum a = columns_[i];
    const NullableDatum b = other.columns_[i];
    if (a.isnull != b.isnull) return false;
    if (a.isnull || a.value == b.value) continue;
    if (i == source || i == target || pg::bytes_of(a.value) != pg::bytes_of(b.value)) return false;
  }
  return true;
}

Value EntityState::value() const {
  Value properties = storage::read_properties({columns_[small], columns_[large]});
  if (kind_ == EntityKind::Relationship) {
    const auto end = [&](Column which) { return NodeId{DatumGetInt64(columns_[which].value)}; };
    const std::string_view name = columns_[type].isnull ? "" : pg::text_of(columns_[type].value);
    return Value::relationship(RelationshipData{RelationshipId{id_}, Value::string(name),
                                                end(source), end(target), std::move(properties)});
  }
  ValueList names;
  if (!columns_[labels].isnull) {
    for (const std::string& label : storage::read_labels(columns_[labels].value)) {
      names.push_back(Value::string(label));
    }
  }
  return Value::node(NodeData{NodeId{id_}, Value::list(std::move(names)), std::move(properties)});
}

}  // namespace tendril::access
