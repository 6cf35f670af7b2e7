#include "executor/adjacency.h"

#include "value/faults.h"
#include "value/interrupts.h"

namespace tendril::executor {

void collect_nodes(const Column& column, size_t count, Array<NodeId>& nodes, RowNumbers& rows) {
  nodes.resize(count);
  rows.resize(count);
  size_t found = 0;
  for (uint32_t row = 0; row < count; ++row) {
    if (const std::optional<NodeId> node = node_in(column[row])) {
      nodes[found] = *node;
      rows[found++] = row;
    }
  }
  nodes.resize(found);
  rows.resize(found);
}

void fail_not_a_node(const Value& value) {
  throw Error(faults::operand_type,
              "a node of a pattern must be NODE, not " + std::string(type_name(value.type())));
}

std::span<const uint8_t> LabelTest::run(std::span<const NodeId> nodes) {
  while (labels_.size() < names_.size()) {
    const std::optional<LabelId> label = reader_.find_label(names_[labels_.size()]);
    if (!label) break;
    labels_.push_back(*label);
  }
  found_.assign(nodes.size(), 0);
  if (labels_.size() == names_.size() && !nodes.empty()) reader_.test_nodes(nodes, labels_, found_);
  return found_;
}

// False if no relationship can have one of the types.
bool HopReader::resolve() {
  if (types_.size() < names_.size()) {
    const size_t known = types_.size();
    types_.clear();
    for (const std::string& name : names_) {
      if (const std::optional<TypeId> type = reader_.find_type(name)) types_.push_back(*type);
    }
    if (types_.size() != known) expansion_.reset();
  }
  return names_.empty() || !types_.empty();
}

void HopReader::start(std::span<const NodeId> nodes) {
  active_ = !nodes.empty() && resolve();
  if (!active_) return;
  if (!expansion_) expansion_ = reader_.expand(direction_, types_);
  expansion_->start(nodes);
}

std::span<Hop> HopReader::next(size_t most) {
  if (!active_) return {};
  check_interrupts();
  if (hops_.size() < most) hops_.resize(most);
  const size_t count = expansion_->next({hops_.data(), most});
  active_ = count > 0;
  return {hops_.data(), count};
}

std::span<Hop> HopReader::next() {
  const std::span<Hop> hops = next(appetite_);
  if (hops.size() == appetite_) appetite_ = std::min(4 * appetite_, batch_size);
  return hops;
}

void HopReader::degrees(std::span<const NodeId> nodes, std::span<int64_t> counts) {
  std::fill(counts.begin(), counts.end(), 0);
  if (!nodes.empty() && resolve()) reader_.degrees(nodes, direction_, types_, counts);
}

}  // namespace tendril::executor
