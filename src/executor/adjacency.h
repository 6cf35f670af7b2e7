// Following relationships and testing labels by the names that a plan holds. A name is looked up
// when it is needed, because an earlier clause may be the first to use it.
#pragma once

#include "executor/context.h"

namespace tendril::executor {

[[noreturn]] void fail_not_a_node(const Value& value);

// The node in a pattern's variable, or nothing for null. Throws for any other value.
inline std::optional<NodeId> node_in(const Value& value) {
  if (value.is(Type::Node)) return value.node_id();
  if (!value.is_null()) fail_not_a_node(value);
  return std::nullopt;
}
// The nodes in the first rows of such a column, and their rows.
void collect_nodes(const Column& column, size_t count, Array<NodeId>& nodes, RowNumbers& rows);

// Whether the value is the relationship, or a path that holds it.
inline bool covers(const Value& used, RelationshipId id) {
  if (used.is(Type::Relationship)) return used.relationship_id() == id;
  const std::span<const Value> path = used.as_path();
  for (size_t i = 1; i < path.size(); i += 2) {
    if (path[i].relationship_id() == id) return true;
  }
  return false;
}

class LabelTest {
 public:
  LabelTest(Reader& reader, const std::vector<std::string>& names)
      : reader_(reader), names_(names) {}

  // For each node, whether it has all the labels. Valid until the next call.
  std::span<const uint8_t> run(std::span<const NodeId> nodes);

 private:
  Reader& reader_;
  const std::vector<std::string>& names_;
  std::vector<LabelId> labels_;
  Array<uint8_t> found_;
};

class HopReader {
 public:
  HopReader(Reader& reader, const std::vector<std::string>& types, Direction direction)
      : reader_(reader), names_(types), direction_(direction) {}

  // `nodes` must outlive the reading of its hops.
  void start(std::span<const NodeId> nodes);
  // Up to `most` hops, which the caller may change. None at the end.
  std::span<Hop> next(size_t most);
  // The same, in batches that grow while they come back full.
  std::span<Hop> next();
  void degrees(std::span<const NodeId> nodes, std::span<int64_t> counts);
  void release() { expansion_.reset(); }

 private:
  bool resolve();

  Reader& reader_;
  const std::vector<std::string>& names_;
  Direction direction_;
  std::vector<TypeId> types_;
  std::unique_ptr<Expansion> expansion_;
  Array<Hop> hops_;
  size_t appetite_ = 4 * first_batch_size;
  bool active_ = false;
};

}  // namespace tendril::executor
