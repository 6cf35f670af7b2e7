#include "algorithms/subgraph.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <tuple>

#include "value/display.h"
#include "value/faults.h"
#include "value/interrupts.h"

namespace tendril::algorithms {
namespace {

template <class T>
void append_all(Cursor<T>& cursor, Array<T>& items) {
  std::array<T, 256> batch;  // NOLINT(cppcoreguidelines-pro-type-member-init)
  while (const size_t count = cursor.next(batch)) {
    check_interrupts();
    items.insert(items.end(), batch.begin(), batch.begin() + count);
  }
}

template <class T>
void add_if_new(std::vector<T>& numbers, std::optional<T> number) {
  check_interrupts();
  if (number && std::find(numbers.begin(), numbers.end(), *number) == numbers.end()) {
    numbers.push_back(*number);
  }
}

[[noreturn]] void fail_weight(const std::string& key, const Hop& hop, const Value& weight) {
  const std::string subject = "weight " + in_quotes(key) + " of relationship " +
                              std::to_string(static_cast<int64_t>(hop.id)) + " must be ";
  if (!weight.is_number()) {
    throw Error(faults::argument_type,
                subject + "a number, not " + std::string(type_name(weight.type())));
  }
  const Value text = display(weight);
  throw Error(faults::invalid_argument,
              subject + "finite and not negative, but is " + std::string(text.as_string()));
}

}  // namespace

Subgraph::Subgraph(Reader& reader, const Selection& selection)
    : reader_(reader),
      direction_(selection.direction),
      weight_(selection.weight),
      all_labels_(selection.labels.empty()),
      all_types_(selection.types.empty()) {
  for (const std::string& name : selection.labels) add_if_new(labels_, reader.find_label(name));
  for (const std::string& name : selection.types) add_if_new(types_, reader.find_type(name));
}

Array<NodeId> Subgraph::nodes() {
  Array<NodeId> nodes;
  if (all_labels_) append_all(*reader_.scan_nodes(std::nullopt), nodes);
  for (const LabelId label : labels_) {
    const ptrdiff_t before = std::ssize(nodes);
    append_all(*reader_.scan_nodes(label), nodes);
    std::inplace_merge(nodes.begin(), nodes.begin() + before, nodes.end());
    nodes.erase(std::unique(nodes.begin(), nodes.end()), nodes.end());
  }
  return nodes;
}

bool Subgraph::contains(NodeId node) {
  Array<Hop> hops{{.neighbour = node}};
  keep_inside(hops);
  return !hops.empty();
}

std::unique_ptr<Expansion> Subgraph::expand() {
  return all_types_ || !types_.empty() ? reader_.expand(direction_, types_) : nullptr;
}

void Subgraph::keep_inside(Array<Hop>& hops) {
  if (all_labels_) return;
  Array<NodeId> neighbours;
  neighbours.reserve(hops.size());
  for (const Hop& hop : hops) neighbours.push_back(hop.neighbour);
  Array<uint8_t> inside(hops.size());
  Array<uint8_t> found(hops.size());
  for (const LabelId label : labels_) {
    check_interrupts();
    reader_.test_nodes(neighbours, {&label, 1}, found);
    for (size_t i = 0; i < found.size(); ++i) inside[i] |= found[i];
  }
  size_t kept = 0;
  for (size_t i = 0; i < hops.size(); ++i) {
    if (inside[i] != 0) hops[kept++] = hops[i];
  }
  hops.resize(kept);
}

std::span<const Value> Subgraph::read_property(std::span<const Hop> hops, const std::string& key) {
  ids_.clear();
  for (const Hop& hop : hops) ids_.push_back(static_cast<int64_t>(hop.id));
  values_.resize(hops.size());
  Value* const column = values_.data();
  reader_.fetch(EntityKind::Relationship, ids_, {&key, 1}, {&column, 1});
  return values_;
}

void Subgraph::read_weights(std::span<const Hop> hops, Array<double>& weights) {
  if (!weight_) {
    weights.insert(weights.end(), hops.size(), 1);
    return;
  }
  const std::span<const Value> values = read_property(hops, *weight_);
  for (size_t i = 0; i < hops.size(); ++i) {
    const Value& value = values[i];
    if (!value.is_null() &&
        (!value.is_number() || !std::isfinite(value.as_number()) || value.as_number() < 0)) {
      fail_weight(*weight_, hops[i], value);
    }
    weights.push_back(value.is_null() ? 1 : value.as_number());
  }
}

size_t Subgraph::expected_hops() {
  if (!all_labels_ || !all_types_) return 0;
  return static_cast<size_t>(reader_.estimate_relationships()) *
         (direction_ == Direction::Both ? 2 : 1);
}

std::span<const Hop> Neighbourhood::hops_of(std::span<const NodeId> nodes) {
  check_interrupts();
  hops_.clear();
  if (!expansion_) return hops_;
  expansion_->start(nodes);
  append_all(*expansion_, hops_);
  subgraph_.keep_inside(hops_);
  const auto before = [](const Hop& a, const Hop& b) {
    return std::tie(a.origin, a.neighbour, a.id) < std::tie(b.origin, b.neighbour, b.id);
  };
  if (!std::is_sorted(hops_.begin(), hops_.end(), before)) {
    std::sort(hops_.begin(), hops_.end(), before);
  }
  return hops_;
}

}  // namespace tendril::algorithms
