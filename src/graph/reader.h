// Reading nodes, relationships and adjacency, in batches, on the query's snapshot.
//
// Every read sees the writes that the query has made so far. An id that is unknown or invisible is
// no error: it has no labels, no properties and no relationships. Cursors hold no pins or locks
// between calls, may stay open across writes, and may be destroyed at any time.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "value/value.h"

namespace tendril {

class EntryTest;

enum class EntityKind : uint8_t { Node, Relationship };
enum class Direction : uint8_t { Out, In, Both };

// One relationship, as seen from a node.
struct Hop {
  NodeId neighbour;
  RelationshipId id;
  TypeId type;
  uint32_t origin;  // the node's position in the batch that was expanded
};

struct RelationshipRecord {
  RelationshipId id;
  TypeId type;
  NodeId source;
  NodeId target;
};

template <class T>
class Cursor {
 public:
  virtual ~Cursor() = default;
  // Fills the front of `out`, which is not empty, and returns how much of it. Zero is the end.
  virtual size_t next(std::span<T> out) = 0;
};

// Yields the hops of a batch of nodes, in the order of the batch. A loop appears once, also for
// Direction::Both.
class Expansion : public Cursor<Hop> {
 public:
  // Abandons the last batch. `nodes` must outlive the new one.
  virtual void start(std::span<const NodeId> nodes) = 0;
};

// Rules nodes out by their properties, at a fraction of the cost of fetching those.
class Screen {
 public:
  virtual ~Screen() = default;
  // Sets `kept` to the positions of all the nodes that pass, and of any number that do not. Returns
  // whether that saves more than it has cost.
  virtual bool run(std::span<const int64_t> nodes, Array<uint32_t>& kept) = 0;
};

class Reader {
 public:
  virtual ~Reader() = default;

  // The dictionary also holds names that nothing uses any more.
  virtual std::optional<LabelId> find_label(std::string_view name) = 0;
  virtual std::optional<TypeId> find_type(std::string_view name) = 0;
  virtual std::string label_name(LabelId label) = 0;
  virtual std::string type_name(TypeId type) = 0;
  virtual std::vector<LabelId> known_labels() = 0;
  virtual std::vector<TypeId> known_types() = 0;

  // In id order. Here and below, no label or no types means all.
  virtual std::unique_ptr<Cursor<NodeId>> scan_nodes(std::optional<LabelId> label) = 0;
  virtual std::unique_ptr<Cursor<RelationshipRecord>> scan_relationships(
      std::span<const TypeId> types) = 0;

  // Sets found[i] to whether nodes[i] exists and has all the labels.
  virtual void test_nodes(std::span<const NodeId> nodes, std::span<const LabelId> labels,
                          std::span<uint8_t> found) = 0;
  virtual std::vector<LabelId> labels(NodeId node) = 0;
  virtual std::optional<RelationshipRecord> relationship(RelationshipId id) = 0;

  // `types` holds no type twice.
  virtual std::unique_ptr<Expansion> expand(Direction direction, std::span<const TypeId> types) = 0;
  // Sets counts[i] to the number of hops that expanding nodes[i] would yield.
  virtual void degrees(std::span<const NodeId> nodes, Direction direction,
                       std::span<const TypeId> types, std::span<int64_t> counts) = 0;

  // Sets columns[k][i] to the property keys[k] of ids[i], or to null. Ids may repeat.
  virtual void fetch(EntityKind kind, std::span<const int64_t> ids,
                     std::span<const std::string> keys, std::span<Value* const> columns) = 0;
  // For nodes that come in order of id. Null if there is no cheaper way than fetch().
  virtual std::unique_ptr<Screen> screen_nodes(std::span<const EntryTest> tests) = 0;
  // A map, or null if there is no such entity.
  virtual Value properties(EntityKind kind, int64_t id) = 0;

  // For the planner: cheap, current without ANALYZE, and heedless of visibility.
  virtual double estimate_nodes(std::optional<LabelId> label) = 0;
  virtual double estimate_relationships() = 0;
  // Up to `count` nodes, spread evenly over those with the label, in id order.
  virtual std::vector<NodeId> sample_nodes(std::optional<LabelId> label, size_t count) = 0;
};

}  // namespace tendril
