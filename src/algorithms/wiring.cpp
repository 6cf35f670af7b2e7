// Colour refinement (Weisfeiler and Leman): each round mixes into a node's colour those of its
// relationships and their other ends. One round tells all if no two nodes have the same content.
#include "algorithms/wiring.h"

#include <numeric>

#include "algorithms/components.h"
#include "value/interrupts.h"

namespace tendril::algorithms {
namespace {

constexpr int refinement_rounds = 8;

// The output function of SplitMix64.
uint64_t scramble(uint64_t word) {
  word += 0x9E3779B97F4A7C15U;
  word = (word ^ word >> 30) * 0xBF58476D1CE4E5B9U;
  word = (word ^ word >> 27) * 0x94D049BB133111EBU;
  return word ^ word >> 31;
}

}  // namespace

void Wiring::add_node(NodeId node, uint64_t content) {
  nodes_.push_back(node);
  colours_.push_back(content);
}

void Wiring::add_relationship(NodeId source, NodeId target, uint64_t content) {
  if (nodes_.empty()) return;
  if (!index_) index_.emplace(nodes_);
  const Link link{index_->find(source), index_->find(target), content};
  // Only with the guards turned off can an end be missing.
  if (link.source != no_vertex && link.target != no_vertex) links_.push_back(link);
}

// Refinement alone cannot tell one ring from two of half the length.
void Wiring::colour_by_component() {
  DisjointSets sets(static_cast<Vertex>(nodes_.size()));
  for (const Link& link : links_) {
    check_interrupts();
    sets.join(link.source, link.target);
  }
  const Array<Vertex> components = std::move(sets).lowest_members();
  Array<uint64_t> sums(components.size());
  for (size_t i = 0; i < components.size(); ++i) sums[components[i]] += colours_[i];
  for (size_t i = 0; i < components.size(); ++i) colours_[i] += scramble(sums[components[i]]);
}

uint64_t Wiring::hash() {
  colour_by_component();
  Array<uint64_t> next(colours_.size());
  for (int round = 0; round < refinement_rounds; ++round) {
    for (const Link& link : links_) {
      check_interrupts();
      const uint64_t content = link.source == link.target ? scramble(link.content) : link.content;
      next[link.source] += scramble(colours_[link.target] + content);
      next[link.target] += scramble(colours_[link.source] + ~content);
    }
    for (size_t i = 0; i < next.size(); ++i) {
      colours_[i] = scramble(scramble(colours_[i]) + std::exchange(next[i], 0));
    }
  }
  return std::accumulate(colours_.begin(), colours_.end(), uint64_t{0});
}

}  // namespace tendril::algorithms
