// Resolves keys to nodes through an index or a hash table.
#include "access/node_keys.h"

#include <array>
#include <bit>
#include <limits>

#include "value/compare.h"
#include "value/error.h"
#include "value/interrupts.h"
#include "value/literal.h"
#include "value/prefetch.h"

#include "pg/postgres.h"

namespace tendril::access {
namespace {

// How many nodes can be read for the price of one search of an index.
constexpr double nodes_per_search = 20;

}  // namespace

const IndexDefinition* find_key_index(Schema& schema, const std::string& label,
                                      const std::string& key) {
  const IndexDefinition* found = nullptr;
  for (const IndexDefinition& index : schema.indexes()) {
    const SchemaTarget& target = index.target;
    if (index.kind != IndexKind::Range || target.entity != EntityKind::Node ||
        target.labels[0] != label || target.keys[0] != key) {
      continue;
    }
    if (index.unique && target.keys.size() == 1) return &index;
    found = &index;
  }
  return found;
}

NodeKeys::NodeKeys(Store& store, std::string label, std::string key)
    : reader_(store.reader()),
      label_(std::move(label)),
      key_(std::move(key)),
      label_id_(reader_.find_label(label_)) {
  const IndexDefinition* index = find_key_index(store.schema(), label_, key_);
  if (index != nullptr && index->online && label_id_) {
    index_ = store.schema().open_index(index->name);
    searches_left_ = reader_.estimate_nodes(label_id_) / nodes_per_search;
  }
}

int64_t NodeKeys::search_index(const Value& key) {
  index_->seek({.equal = {&key, 1}});
  std::array<int64_t, 2> ids{};
  const size_t count = index_->next(ids);
  if (count == 0) return no_node;
  return count == 1 ? ids[0] : many_nodes;
}

NodeKeys::Slot& NodeKeys::slot_of(const Value& key) {
  for (size_t place = hash_value(key);; ++place) {
    Slot& slot = slots_[place & (slots_.size() - 1)];
    if (slot.key.is_null() || equivalent(slot.key, key)) return slot;
  }
}

void NodeKeys::expect(double searches) {
  if (searches > searches_left_) searches_left_ = 0;
}

void NodeKeys::prefetch(const Value& key) const {
  if (!slots_.empty()) prefetch_line(&slots_[hash_value(key) & (slots_.size() - 1)]);
}

void NodeKeys::add(Value key, int64_t node) {
  if (used_ * 4 >= slots_.size() * 3) {
    for (Slot& slot : std::exchange(slots_, Array<Slot>(slots_.size() * 2))) {
      if (!slot.key.is_null()) slot_of(slot.key) = std::move(slot);
    }
  }
  Slot& slot = slot_of(key);
  if (slot.key.is_null()) {
    slot = {std::move(key), node};
    ++used_;
  } else {
    slot.node = many_nodes;
  }
}

bool NodeKeys::read_all(size_t memory_budget) {
  constexpr size_t batch_size = 256;
  const size_t memory_before = memory::in_use();
  const auto expected = static_cast<size_t>(label_id_ ? reader_.estimate_nodes(label_id_) : 0);
  const size_t capacity = std::bit_ceil(expected * 3 / 2 + 16);
  if (capacity * sizeof(Slot) > memory_budget) return false;
  slots_.resize(capacity);
  if (!label_id_) return true;

  const auto cursor = reader_.scan_nodes(label_id_);
  std::array<NodeId, batch_size> nodes{};
  std::array<int64_t, batch_size> ids{};
  std::array<Value, batch_size> keys;
  while (const size_t count = cursor->next(nodes)) {
    check_interrupts();
    for (size_t i = 0; i < count; ++i) ids[i] = static_cast<int64_t>(nodes[i]);
    reader_.fetch(EntityKind::Node, {ids.data(), count}, {&key_, 1}, std::array{keys.data()});
    for (size_t i = 0; i < count; ++i) prefetch(keys[i]);
    for (size_t i = 0; i < count; ++i) {
      if (!keys[i].is_null()) add(std::move(keys[i]), ids[i]);
    }
    if (memory::in_use() > memory_before + memory_budget) {
      slots_ = Array<Slot>();
      return false;
    }
  }
  return true;
}

NodeId NodeKeys::find(const Value& key) {
  if (slots_.empty() && --searches_left_ < 0) {
    // With no index to fall back on, only the cap on the query's memory sets a limit.
    const size_t budget =
        index_ ? std::min(static_cast<size_t>(maintenance_work_mem) * 1024, memory::limit() / 4)
               : std::numeric_limits<size_t>::max() / 2;
    if (!read_all(budget)) searches_left_ = std::numeric_limits<double>::infinity();
  }
  int64_t node = no_node;
  if (!key.is_null()) node = slots_.empty() ? search_index(key) : slot_of(key).node;
  if (node >= 0) return NodeId{node};

  const std::string which = " node with label " + in_quotes(label_) + " has property " +
                            in_quotes(key_) + " = " + to_literal(key);
  if (node == no_node) throw Error({"EntityNotFound", "MissingEndNode", "23503"}, "no" + which);
  throw Error({"ArgumentError", "AmbiguousKey", "21000"}, "more than one" + which);
}

}  // namespace tendril::access
