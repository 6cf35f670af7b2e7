// A row of either table, as the write path and the index functions see it.
#pragma once

#include <string_view>
#include <vector>

#include "graph/writer.h"
#include "storage/row.h"

extern "C" {
#include <executor/tuptable.h>
}

namespace tendril::access {

inline constexpr AttrNumber id_column = 1;
inline constexpr AttrNumber names_column = 2;  // the labels, or the type

constexpr AttrNumber properties_column(EntityKind kind) {
  return 1 + (kind == EntityKind::Node ? storage::node_column::properties
                                       : storage::relationship_column::properties);
}
constexpr AttrNumber large_properties_column(EntityKind kind) {
  return static_cast<AttrNumber>(properties_column(kind) + 1);
}

// For messages: "node" or "relationship", and "label" or "type".
std::string entity_word(EntityKind kind);
std::string name_word(EntityKind kind);

// Appends the items, which may point into a copy in the current memory context. False if one is
// null.
bool read_text_array(Datum array, std::vector<std::string_view>& items);

// Valid while the slot's content is unchanged.
class Row {
 public:
  Row(EntityKind kind, TupleTableSlot* slot);

  EntityKind kind() const { return kind_; }
  int64_t id() const { return DatumGetInt64(slot_->tts_values[id_column - 1]); }
  NodeId source() const { return end(storage::relationship_column::source); }
  NodeId target() const { return end(storage::relationship_column::target); }
  // Replaces `names` by the labels or the type.
  void read_names(std::vector<std::string_view>& names) const;
  storage::PropertyDatums properties() const;
  Value property(std::string_view key) const { return storage::read_property(properties(), key); }

  // For rows that Cypher did not make: throws unless it could have.
  void validate() const;

 private:
  NodeId end(int column) const { return NodeId{DatumGetInt64(slot_->tts_values[column])}; }
  NullableDatum column(AttrNumber number) const {
    return {slot_->tts_values[number - 1], slot_->tts_isnull[number - 1]};
  }

  EntityKind kind_;
  TupleTableSlot* slot_;
};

// Whether both store the same under each of the keys.
bool same_properties(const Row& a, const Row& b, std::span<const std::string> keys);

// These fill an empty slot. What it points to is in the current memory context, or in `old`.
void store_node(TupleTableSlot* slot, int64_t id, Datum labels, const Value& properties);
void store_relationship(TupleTableSlot* slot, int64_t id, Datum type,
                        const NewRelationship& relationship);
// False if the change changes nothing.
bool store_changed(TupleTableSlot* slot, EntityKind kind, TupleTableSlot* old,
                   const Change& change);

}  // namespace tendril::access
