// Connected components. Each vertex gets the lowest vertex of its component.
#pragma once

#include "algorithms/adjacency.h"

namespace tendril::algorithms {

// Ignores the direction of the arcs.
Array<Vertex> weak_components(const Adjacency& graph);
Array<Vertex> strong_components(const Adjacency& graph);

}  // namespace tendril::algorithms
