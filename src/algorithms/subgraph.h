// The part of a graph that an algorithm runs on, read straight from the store.
#pragma once

#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "graph/reader.h"

namespace tendril::algorithms {

struct Selection {
  std::vector<std::string> labels;  // a node needs one of them; none means all
  std::vector<std::string> types;
  Direction direction = Direction::Out;
  std::optional<std::string> weight;  // a relationship without this property weighs 1
};

class Subgraph {
 public:
  Subgraph(Reader& reader, const Selection& selection);

  bool is_weighted() const { return weight_.has_value(); }
  // In id order.
  Array<NodeId> nodes();
  bool contains(NodeId node);
  // Null if no relationship can be among the selected. Its hops may lead out of the subgraph.
  std::unique_ptr<Expansion> expand();
  // Removes those that do.
  void keep_inside(Array<Hop>& hops);
  // Appends a weight for each hop. Throws for one that is not a finite number of at least zero.
  void read_weights(std::span<const Hop> hops, Array<double>& weights);
  // Valid until the next read.
  std::span<const Value> read_property(std::span<const Hop> hops, const std::string& key);
  // Roughly how many hops all the nodes have, or zero if that is not known.
  size_t expected_hops();

 private:
  Reader& reader_;
  Direction direction_;
  std::optional<std::string> weight_;
  bool all_labels_;
  bool all_types_;
  std::vector<LabelId> labels_;
  std::vector<TypeId> types_;
  Array<int64_t> ids_;
  ValueList values_;
};

// For searches, which read only what they reach.
class Neighbourhood {
 public:
  explicit Neighbourhood(Subgraph& subgraph) : subgraph_(subgraph), expansion_(subgraph.expand()) {}

  // The hops that stay inside the subgraph, in order of origin, neighbour and id, so that no result
  // depends on how the store has laid them out. Valid until the next call.
  std::span<const Hop> hops_of(std::span<const NodeId> nodes);

 private:
  Subgraph& subgraph_;
  std::unique_ptr<Expansion> expansion_;
  Array<Hop> hops_;
};

// How many nodes of a frontier are expanded together.
inline constexpr size_t frontier_batch = 256;
inline constexpr int64_t any_depth = INT64_MAX;

template <class T>
using NodeMap = std::unordered_map<NodeId, T, std::hash<NodeId>, std::equal_to<>,
                                   Accounted<std::pair<const NodeId, T>>>;

}  // namespace tendril::algorithms
