// The Reader of a graph: two views under one snapshot.
#include "storage/store_reader.h"
#include "storage/cursors.h"
#include "storage/label_test.h"
#include "storage/predicate_locks.h"
#include "storage/records.h"

extern "C" {
#include <access/xact.h>
}

namespace tendril::storage {
namespace {

RecordStore open_store(Relation relation, EntityKind kind) {
  RecordStore store(relation);
  if (store.kind() != kind) {
    pg::call([&] {
      ereport(ERROR, errcode(ERRCODE_WRONG_OBJECT_TYPE),
              errmsg("table \"%s\" is not a %s store", RelationGetRelationName(relation),
                     kind == EntityKind::Node ? "node" : "relationship"));
    });
  }
  store.check_columns();
  return store;
}

class GraphReader final : public StoreReader {
 public:
  void bind(Relation nodes, Relation relationships, Snapshot snapshot) override {
    nodes_.open(open_store(nodes, EntityKind::Node), snapshot);
    relationships_.open(open_store(relationships, EntityKind::Relationship), snapshot);
  }
  void set_snapshot(Snapshot snapshot) override {
    nodes_.open(nodes_.store(), snapshot);
    relationships_.open(relationships_.store(), snapshot);
  }
  void set_before_read(std::function<void()> callback) override { hook_.set(std::move(callback)); }

  std::optional<LabelId> find_label(std::string_view name) override {
    return find_name<LabelId>(nodes_, name);
  }
  std::optional<TypeId> find_type(std::string_view name) override {
    return find_name<TypeId>(relationships_, name);
  }
  std::string label_name(LabelId label) override {
    return nodes_.store().dictionary().name(nodes_.store(), static_cast<uint32_t>(label));
  }
  std::string type_name(TypeId type) override {
    const RecordStore& store = relationships_.store();
    return store.dictionary().name(store, static_cast<uint32_t>(type));
  }
  std::vector<LabelId> known_labels() override { return all_names<LabelId>(nodes_); }
  std::vector<TypeId> known_types() override { return all_names<TypeId>(relationships_); }
  LabelId intern_label(std::string_view name) override {
    return LabelId{nodes_.store().dictionary().intern_name(nodes_.store(), name)};
  }
  TypeId intern_type(std::string_view name) override {
    return TypeId{relationships_.store().dictionary().intern_name(relationships_.store(), name)};
  }

  std::unique_ptr<Cursor<NodeId>> scan_nodes(std::optional<LabelId> label) override {
    return make_node_scan(nodes_, hook_, label);
  }
  std::unique_ptr<Cursor<RelationshipRecord>> scan_relationships(
      std::span<const TypeId> types) override {
    return make_relationship_scan(relationships_, hook_, types);
  }

  void test_nodes(std::span<const NodeId> nodes, std::span<const LabelId> labels,
                  std::span<uint8_t> found) override {
    hook_();
    const StoreView::Scope scope(nodes_);
    nodes_tested_ += nodes.size();
    if (BatchLabelTest* const kept = kept_test(labels)) return kept->run(nodes, found.data());
    LabelTest test(nodes_, labels);
    for (size_t i = 0; i < nodes.size(); ++i) {
      const auto id = static_cast<int64_t>(nodes[i]);
      found[i] = test.passes(id, nodes_.record(id)) ? 1 : 0;
    }
  }

  std::vector<LabelId> labels(NodeId node) override {
    hook_();
    const StoreView::Scope scope(nodes_);
    const auto id = static_cast<int64_t>(node);
    const Record record = nodes_.record(id);
    const Verdict verdict = nodes_.visibility().judge(record.stamp);
    std::vector<LabelId> labels;
    if (verdict == Verdict::Invisible) return labels;
    const Dictionary::LabelSet* const set = verdict == Verdict::Visible
                                                ? &nodes_.label_set(record.label_set)
                                                : nodes_.labels_in_row(id, record.roots);
    if (set == nullptr) return labels;
    for (const uint32_t label : *set) labels.push_back(LabelId{label});
    return labels;
  }

  std::optional<RelationshipRecord> relationship(RelationshipId id) override {
    hook_();
    const StoreView::Scope scope(relationships_);
    const VisibleRow row = relationships_.row(static_cast<int64_t>(id));
    return row ? std::optional(relationships_.describe(row)) : std::nullopt;
  }

  std::unique_ptr<Expansion> expand(Direction direction, std::span<const TypeId> types) override {
    return make_expansion(relationships_, hook_, direction, types);
  }
  std::unique_ptr<Expansion> expand_under(Snapshot snapshot, Direction direction,
                                          std::span<const TypeId> types) override {
    return make_expansion(relationships_.store(), snapshot, hook_, direction, types);
  }
  void degrees(std::span<const NodeId> nodes, Direction direction, std::span<const TypeId> types,
               std::span<int64_t> counts) override {
    hook_();
    count_degrees(relationships_, nodes, direction, types, counts);
  }

  void fetch(EntityKind kind, std::span<const int64_t> ids, std::span<const std::string> keys,
             std::span<Value* const> columns) override {
    hook_();
    fetch_properties(view_of(kind), ids, keys, columns);
  }
  std::unique_ptr<Screen> screen_nodes(std::span<const EntryTest> tests) override {
    return make_screen(nodes_, hook_, tests);
  }
  Value properties(EntityKind kind, int64_t id) override {
    hook_();
    StoreView& view = view_of(kind);
    const StoreView::Scope scope(view);
    const VisibleRow row = view.row(id);
    return row ? read_properties(view.detach(row).properties()) : Value();
  }

  std::optional<ItemPointerData> locate(EntityKind kind, int64_t id, Snapshot snapshot) override {
    hook_();
    if (snapshot == nullptr) return locate_in(view_of(kind), id);
    StoreView other;
    other.open(view_of(kind).store(), snapshot);
    return locate_in(other, id);
  }
  bool is_own_node(NodeId node) override {
    const StoreView::Scope scope(nodes_);
    const Stamp stamp = nodes_.record(static_cast<int64_t>(node)).stamp;
    return TransactionIdIsNormal(stamp) && TransactionIdIsCurrentTransactionId(stamp);
  }
  void ids_at(EntityKind kind, std::span<const ItemPointerData> tids,
              std::span<int64_t> ids) override {
    hook_();
    read_ids(view_of(kind), tids, ids);
  }
  void roots_of(EntityKind kind, std::span<const int64_t> ids,
                Array<ItemPointerData>& tids) override {
    hook_();
    append_roots(view_of(kind), ids, tids);
  }

  double estimate_nodes(std::optional<LabelId> label) override {
    return label ? estimate_label(nodes_, *label) : estimate_records(nodes_.store());
  }
  double estimate_relationships() override { return estimate_records(relationships_.store()); }
  std::vector<NodeId> sample_nodes(std::optional<LabelId> label, size_t count) override {
    hook_();
    return storage::sample_nodes(nodes_, label, count);
  }

 private:
  StoreView& view_of(EntityKind kind) { return kind == EntityKind::Node ? nodes_ : relationships_; }

  // Null for a query that has tested few nodes, or very many sets of labels.
  BatchLabelTest* kept_test(std::span<const LabelId> labels) {
    constexpr size_t fewest_nodes = 32;
    constexpr size_t most_kept = 16;
    for (const auto& test : label_tests_) {
      if (std::ranges::equal(test->labels(), labels)) return test.get();
    }
    if (nodes_tested_ < fewest_nodes || label_tests_.size() == most_kept) {
      return nullptr;
    }
    return label_tests_.emplace_back(std::make_unique<BatchLabelTest>(nodes_, labels)).get();
  }

  static std::optional<ItemPointerData> locate_in(StoreView& view, int64_t id) {
    const StoreView::Scope scope(view);
    const VisibleRow row = view.row(id);
    return row ? std::optional(row.tid()) : std::nullopt;
  }

  // A query that finds no such name reads nothing more, and yet depends on there being no such
  // entity.
  template <class Id>
  std::optional<Id> find_name(StoreView& view, std::string_view name) {
    const RecordStore& store = view.store();
    std::optional<uint32_t> number = store.dictionary().find_name(store, name);
    if (!number) {
      hook_();
      lock_predicate(store, view.snapshot(), Predicate::Name, hash_of_name(name));
      number = store.dictionary().find_name(store, name);
    }
    return number ? std::optional(Id{*number}) : std::nullopt;
  }

  template <class Id>
  std::vector<Id> all_names(StoreView& view) {
    hook_();
    const RecordStore& store = view.store();
    lock_whole_store(store, view.snapshot());
    std::vector<Id> numbers(store.dictionary().name_count(store));
    for (uint32_t i = 0; i < numbers.size(); ++i) numbers[i] = Id{i};
    return numbers;
  }

  StoreView nodes_;
  StoreView relationships_;
  ReadHook hook_;
  std::vector<std::unique_ptr<BatchLabelTest>> label_tests_;
  size_t nodes_tested_ = 0;
};

}  // namespace

void ReadHook::run() {
  running_ = true;
  try {
    callback_();
  } catch (...) {
    running_ = false;
    throw;
  }
  running_ = false;
}

std::unique_ptr<StoreReader> make_store_reader(Relation nodes, Relation relationships,
                                               Snapshot snapshot) {
  auto reader = std::make_unique<GraphReader>();
  reader->bind(nodes, relationships, snapshot);
  return reader;
}

}  // namespace tendril::storage
