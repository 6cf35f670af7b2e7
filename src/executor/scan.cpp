// Scanning nodes, and the operators that look at a batch of entities without adding rows.
#include "executor/adjacency.h"
#include "executor/evaluate.h"
#include "executor/operator.h"
#include "value/entry_test.h"

namespace tendril::executor {
namespace {

class NodeScan final : public RowExpander {
 public:
  NodeScan(const plan::NodeScan& scan, const Wiring& wiring) : RowExpander(wiring), scan_(scan) {}
  void release() override { cursor_.reset(); }

 private:
  void open() override {
    Reader& reader = context_.reader();
    const auto label = scan_.label.empty() ? std::nullopt : reader.find_label(scan_.label);
    cursor_ = label || scan_.label.empty() ? reader.scan_nodes(label) : nullptr;
  }

  bool fill(size_t room) override {
    if (nodes_.size() < room) nodes_.resize(room);
    const size_t count = cursor_ ? cursor_->next({nodes_.data(), room}) : 0;
    if (!step_.defined.empty()) {
      Column& column = made_[0];
      column.resize(column.size() + count);
      Value* const values = column.data() + column.size() - count;
      for (size_t i = 0; i < count; ++i) values[i] = Value::node(nodes_[i]);
    }
    add_rows(count);
    return count > 0;
  }

  const plan::NodeScan& scan_;
  std::unique_ptr<Cursor<NodeId>> cursor_;
  Array<NodeId> nodes_;
};

class LabelFilter final : public Operator {
 public:
  LabelFilter(const plan::LabelFilter& filter, const Wiring& wiring)
      : Operator(wiring), node_(filter.node), test_(context_.reader(), filter.labels) {}

 private:
  size_t produce() override {
    while (const size_t count = pull()) {
      collect_nodes(frame_.column(node_), count, nodes_, rows_);
      const std::span<const uint8_t> found = test_.run(nodes_);
      size_t kept = 0;
      for (size_t i = 0; i < found.size(); ++i) {
        rows_[kept] = rows_[i];
        kept += found[i];
      }
      frame_.keep(step_.kept, {rows_.data(), kept});
      if (kept > 0) return kept;
    }
    return 0;
  }

  Slot node_;
  LabelTest test_;
  Array<NodeId> nodes_;
  RowNumbers rows_;
};

class NodeScreen final : public Operator {
 public:
  NodeScreen(const plan::Screen& plan, const Wiring& wiring) : Operator(wiring), plan_(plan) {}
  void release() override {
    screen_.reset();
    is_tried_ = false;
  }

 private:
  // A short scan, or one that a limit ends early, would not repay whole pages.
  static constexpr size_t fewest_rows = 256;

  size_t produce() override {
    while (const size_t count = pull()) {
      if (!is_tried_ && count >= fewest_rows) open();
      if (!screen_) return count;
      if (batches_to_skip_ > 0) {
        --batches_to_skip_;
        return count;
      }
      ids_.resize(count);
      const Value* const nodes = frame_.column(plan_.node).data();
      std::transform(nodes, nodes + count, ids_.data(), std::mem_fn(&Value::entity_id));
      // Later nodes may differ, so it tries again, but ever more rarely.
      batches_to_skip_ = last_skip_ = screen_->run(ids_, rows_) ? 0 : 4 * last_skip_ + 2;
      frame_.keep(step_.kept, rows_);
      if (!rows_.empty()) return rows_.size();
    }
    return 0;
  }

  void open() {
    is_tried_ = true;
    std::vector<EntryTest> tests;
    for (const plan::Screen::Test& test : plan_.tests) {
      tests.emplace_back(test.key, test.accepted, evaluate(*test.operand, context_, 0));
    }
    screen_ = context_.reader().screen_nodes(tests);
  }

  const plan::Screen& plan_;
  bool is_tried_ = false;
  std::unique_ptr<Screen> screen_;
  size_t batches_to_skip_ = 0;
  size_t last_skip_ = 0;
  Array<int64_t> ids_;
  RowNumbers rows_;
};

class Fetch final : public Operator {
 public:
  Fetch(const plan::Fetch& fetch, const Wiring& wiring)
      : Operator(wiring),
        fetch_(fetch),
        type_(context_.plan.variable(fetch.entity).type.contains(Type::Node) ? Type::Node
                                                                             : Type::Relationship),
        columns_(fetch.slots.size()) {}

 private:
  static constexpr uint32_t no_entity = UINT32_MAX;

  size_t produce() override {
    const size_t count = pull();
    // After an expansion, an entity fills a run of rows. It is read once for the run.
    ids_.resize(count);
    sources_.resize(count);
    const Value* entities = frame_.column(fetch_.entity).data();
    uint32_t distinct = 0;
    for (size_t row = 0; row < count; ++row) {
      if (!entities[row].is(type_)) {
        sources_[row] = no_entity;
        continue;
      }
      const int64_t id = entities[row].entity_id();
      if (distinct == 0 || ids_[distinct - 1] != id) ids_[distinct++] = id;
      sources_[row] = distinct - 1;
    }
    for (size_t i = 0; i < columns_.size(); ++i)
      columns_[i] = frame_.reserve(fetch_.slots[i], count);
    if (distinct > 0) {
      context_.reader().fetch(type_ == Type::Node ? EntityKind::Node : EntityKind::Relationship,
                              {ids_.data(), distinct}, fetch_.keys, columns_);
    }
    if (distinct < count) spread();
    return count;
  }

  void spread() {
    for (Value* values : columns_) {
      for (size_t row = sources_.size(); row-- > 0;) {
        values[row] = sources_[row] == no_entity ? Value() : values[sources_[row]];
      }
    }
  }

  const plan::Fetch& fetch_;
  Type type_;
  std::vector<Value*> columns_;
  Array<int64_t> ids_;
  RowNumbers sources_;
};

}  // namespace

OperatorPtr make_operator(const plan::NodeScan& scan, const Wiring& wiring) {
  return std::make_unique<NodeScan>(scan, wiring);
}

OperatorPtr make_operator(const plan::LabelFilter& filter, const Wiring& wiring) {
  return std::make_unique<LabelFilter>(filter, wiring);
}

OperatorPtr make_operator(const plan::Screen& screen, const Wiring& wiring) {
  return std::make_unique<NodeScreen>(screen, wiring);
}

OperatorPtr make_operator(const plan::Fetch& fetch, const Wiring& wiring) {
  return std::make_unique<Fetch>(fetch, wiring);
}

}  // namespace tendril::executor
