// The store in Cypher's terms, one value at a time: what expressions, functions and procedures use.
// It remembers what the query has deleted, and checks what is about to be stored.
#pragma once

#include <string>
#include <unordered_map>
#include <unordered_set>
#include <vector>

#include "graph/store.h"

namespace tendril {

class Graph {
 public:
  explicit Graph(Store& store) : store_(store), reader_(store.reader()) {}

  Store& store() { return store_; }
  Reader& reader() { return reader_; }

  // These throw for an entity that this query has deleted.
  Value property(const Value& entity, std::string_view key);
  Value properties(const Value& entity);
  Value labels(const Value& node);
  void require_live(const Value& entity) const;

  bool has_label(const Value& node, std::string_view label);
  Value type(const Value& relationship);
  RelationshipRecord record(const Value& relationship);
  bool is_deleted(const Value& entity) const;
  bool has_deleted() const { return !deleted_nodes_.empty() || !deleted_relationships_.empty(); }
  // Null if there is no such entity.
  Value find(EntityKind kind, int64_t id);

  // Gives every entity within the value its content, for a result.
  Value materialize(const Value& value);
  // The reverse, for a parameter.
  Value attach(const Value& value);

  // `properties` is a map, in which nulls are skipped.
  Value create_node(std::vector<std::string> labels, const Value& properties);
  Value create_relationship(std::string_view type, NodeId source, NodeId target,
                            const Value& properties);
  void update(const Value& entity, const Change& change);
  void delete_relationship(const Value& relationship);
  void delete_node(const Value& node, bool detach);
  // After a batch was undone.
  void forget_undone_deletions();

 private:
  using Records =
      std::unordered_map<int64_t, RelationshipRecord, std::hash<int64_t>, std::equal_to<>,
                         Accounted<std::pair<const int64_t, RelationshipRecord>>>;

  Store& store_;
  Reader& reader_;
  std::unordered_set<int64_t, std::hash<int64_t>, std::equal_to<>, Accounted<int64_t>>
      deleted_nodes_;
  Records deleted_relationships_;
};

inline EntityKind kind_of(const Value& entity) {
  return entity.is(Type::Node) ? EntityKind::Node : EntityKind::Relationship;
}

// Throws unless a property can hold the value: no map, no entity, and no mixed or nested list.
void check_storable(std::string_view key, const Value& value);
// The map without its nulls, each value checked.
Value storable_properties(const Value& map);
// Checks the names and removes repeats, in place.
std::span<const std::string> storable_labels(std::vector<std::string>& labels);
// Throws unless the text can name a label, a type or a property; `what` is one of those words.
void check_name(std::string_view what, std::string_view name);

}  // namespace tendril
