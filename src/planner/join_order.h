// Choosing the order in which the elements of a pattern are bound.
#pragma once

#include "planner/pattern_graph.h"

namespace tendril::plan {

// Binds one element, and for a link whichever of its ends are not yet bound.
struct Move {
  size_t element;
  bool backward = false;  // a link or a selection, from its last node
  bool by_seek = false;   // a link, by looking its relationship up
};

// Larger patterns are matched in the order in which they are written.
inline constexpr size_t most_elements_to_order = 40;

// `rows` is the number of rows that the pattern is matched for.
std::vector<Move> cheapest_order(const PatternGraph& graph, double rows);
std::vector<Move> written_order(const PatternGraph& graph);

// The elements that the move binds.
PatternGraph::Elements bound_by(const Move& move, const PatternGraph& graph,
                                const PatternGraph::Done& done);

}  // namespace tendril::plan
