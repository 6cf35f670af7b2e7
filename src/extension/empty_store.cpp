#include "extension/empty_store.h"

#include <algorithm>

#include "value/faults.h"

namespace tendril::extension {
namespace {

// NOLINTBEGIN(readability-named-parameter): no answer here depends on the question
template <class T>
class EmptyCursor : public Cursor<T> {
  size_t next(std::span<T>) override { return 0; }
};

class EmptyExpansion : public Expansion {
  void start(std::span<const NodeId>) override {}
  size_t next(std::span<Hop>) override { return 0; }
};

class EmptyReader : public Reader {
  std::optional<LabelId> find_label(std::string_view) override { return {}; }
  std::optional<TypeId> find_type(std::string_view) override { return {}; }
  std::string label_name(LabelId) override { return {}; }
  std::string type_name(TypeId) override { return {}; }
  std::vector<LabelId> known_labels() override { return {}; }
  std::vector<TypeId> known_types() override { return {}; }

  std::unique_ptr<Cursor<NodeId>> scan_nodes(std::optional<LabelId>) override {
    return std::make_unique<EmptyCursor<NodeId>>();
  }
  std::unique_ptr<Cursor<RelationshipRecord>> scan_relationships(std::span<const TypeId>) override {
    return std::make_unique<EmptyCursor<RelationshipRecord>>();
  }
  void test_nodes(std::span<const NodeId>, std::span<const LabelId>,
                  std::span<uint8_t> found) override {
    std::fill(found.begin(), found.end(), 0);
  }
  std::vector<LabelId> labels(NodeId) override { return {}; }
  std::optional<RelationshipRecord> relationship(RelationshipId) override { return {}; }

  std::unique_ptr<Expansion> expand(Direction, std::span<const TypeId>) override {
    return std::make_unique<EmptyExpansion>();
  }
  void degrees(std::span<const NodeId>, Direction, std::span<const TypeId>,
               std::span<int64_t> counts) override {
    std::fill(counts.begin(), counts.end(), 0);
  }

  void fetch(EntityKind, std::span<const int64_t> ids, std::span<const std::string>,
             std::span<Value* const> columns) override {
    for (Value* const column : columns) std::fill_n(column, ids.size(), Value());
  }
  std::unique_ptr<Screen> screen_nodes(std::span<const EntryTest>) override { return nullptr; }
  Value properties(EntityKind, int64_t) override { return {}; }

  double estimate_nodes(std::optional<LabelId>) override { return 0; }
  double estimate_relationships() override { return 0; }
  std::vector<NodeId> sample_nodes(std::optional<LabelId>, size_t) override { return {}; }
};

[[noreturn]] void refuse_write() {
  throw Error(faults::internal, "a reading statement tried to change a graph");
}

[[noreturn]] void refuse_index(std::string_view name) {
  throw Error(faults::undefined_object, "index " + in_quotes(name) + " does not exist");
}

class EmptySchema : public Schema {
  std::span<const IndexDefinition> indexes() override { return {}; }
  std::span<const ConstraintDefinition> constraints() override { return {}; }
  uint64_t version() override { return 0; }

  void create_index(const IndexDefinition&) override { refuse_write(); }
  void drop_index(std::string_view) override { refuse_write(); }
  void create_constraint(const ConstraintDefinition&) override { refuse_write(); }
  void drop_constraint(std::string_view) override { refuse_write(); }

  std::unique_ptr<IndexCursor> open_index(std::string_view name) override { refuse_index(name); }
  Array<ScoredEntity> nearest(std::string_view name, std::span<const float>, size_t,
                              std::optional<std::span<const int64_t>>) override {
    refuse_index(name);
  }
  std::unique_ptr<Cursor<ScoredEntity>> open_nearest(std::string_view name,
                                                     std::span<const float>) override {
    refuse_index(name);
  }
  Array<ScoredEntity> search_text(std::string_view name, const TextQuery&) override {
    refuse_index(name);
  }
};

class EmptyStore : public Store {
  Reader& reader() override { return reader_; }
  Writer& writer() override { refuse_write(); }
  Schema& schema() override { return schema_; }

  std::optional<std::string> run_batch(const std::function<void()>&, bool) override {
    refuse_write();
  }

  EmptyReader reader_;
  EmptySchema schema_;
};
// NOLINTEND(readability-named-parameter)

}  // namespace

Store& empty_store() {
  static EmptyStore store;
  return store;
}

}  // namespace tendril::extension
