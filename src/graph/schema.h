// A graph's indexes and constraints: their definitions, and searches through them.
#pragma once

#include <limits>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "graph/reader.h"
#include "value/type_spec.h"

namespace tendril {

struct TextQuery;

enum class IndexKind : uint8_t { Range, Text, Point, Lookup, Vector, Fulltext };
enum class ConstraintKind : uint8_t { Unique, Key, Exists, Type };

// What an index or a constraint covers.
struct SchemaTarget {
  EntityKind entity = EntityKind::Node;
  std::vector<std::string> labels;  // or types; several only for a full-text index
  std::vector<std::string> keys;
  bool operator==(const SchemaTarget&) const = default;
};

struct IndexDefinition {
  std::string name;  // when creating, empty to have one made up
  IndexKind kind = IndexKind::Range;
  SchemaTarget target;
  Value options;        // the `indexConfig` map, or null
  bool unique = false;  // it backs the constraint of the same name
  bool online = true;   // false if it cannot answer this query, as after a failed build
};

struct ConstraintDefinition {
  std::string name;
  ConstraintKind kind = ConstraintKind::Unique;
  SchemaTarget target;
  TypeSpec type;  // of ConstraintKind::Type
};

// Values for the leading keys of an index, and optionally inclusive bounds on the next one, in the
// order of order(). None of them is null.
//
// A Point index takes either both bounds, as the corners for point.withinBBox(), or `near`.
struct KeyRange {
  std::span<const Value> equal;
  const Value* lower = nullptr;
  const Value* upper = nullptr;
  bool descending = false;
  bool is_keyless = false;  // by itself: finds just the entities that lack the first key
  // A point: orders by point.distance() from it. With no finite radius, the entities that have no
  // such distance come too, last.
  const Value* near = nullptr;
  double radius = std::numeric_limits<double>::infinity();
};

// Yields the ids of visible entities in key order. Entities that lack the first key are left out,
// unless they are asked for.
class IndexCursor : public Cursor<int64_t> {
 public:
  // Abandons the last range. Returns true if the ids are exactly those whose keys are equivalent
  // to `equal` and within the bounds; otherwise they are a superset that the caller must check.
  virtual bool seek(const KeyRange& range) = 0;
};

struct ScoredEntity {
  int64_t id;
  double score;  // on Neo4j's scale: higher is better, and for vectors from 0 to 1
};

class Schema {
 public:
  virtual ~Schema() = default;

  // Valid until the next change of the schema.
  virtual std::span<const IndexDefinition> indexes() = 0;
  virtual std::span<const ConstraintDefinition> constraints() = 0;
  // Differs whenever a plan made for this graph may name an index that has changed.
  virtual uint64_t version() = 0;

  virtual void create_index(const IndexDefinition& index) = 0;
  virtual void drop_index(std::string_view name) = 0;
  virtual void create_constraint(const ConstraintDefinition& constraint) = 0;
  virtual void drop_constraint(std::string_view name) = 0;

  // Of a Range or a Point index. A seek sees the writes made before it.
  virtual std::unique_ptr<IndexCursor> open_index(std::string_view name) = 0;
  // Of a Vector index: the k nearest visible entities, best first. With `among`, only those of
  // these ids count, which may come in any order and repeat. Fewer than k means there are no more.
  virtual Array<ScoredEntity> nearest(std::string_view name, std::span<const float> query, size_t k,
                                      std::optional<std::span<const int64_t>> among) = 0;
  // The same among all entities, for a caller that cannot tell k. Each call goes on where the last
  // one stopped, and fills `out` best first, as far as there are any. An entity may repeat.
  virtual std::unique_ptr<Cursor<ScoredEntity>> open_nearest(std::string_view name,
                                                             std::span<const float> query) = 0;
  // Of a Fulltext index: the visible entities that match, best first, and by id among equals.
  virtual Array<ScoredEntity> search_text(std::string_view name, const TextQuery& query) = 0;
};

}  // namespace tendril
