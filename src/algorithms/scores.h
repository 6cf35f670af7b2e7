// Scores for each vertex: how central it is, and how close-knit its neighbours are.
#pragma once

#include "algorithms/adjacency.h"

namespace tendril::algorithms {

struct PageRankOptions {
  double damping = 0.85;
  int64_t iterations = 200;
  double tolerance = 1e-8;  // on the sum of one iteration's changes
};

// The scores add up to 1. A vertex with no way out shares its score among all.
Array<double> page_rank(const Adjacency& graph, const PageRankOptions& options);

// The graphs from here on must have been simplified.

// For each ordered pair of other vertices, the share of their shortest paths that pass through.
Array<double> betweenness(const Adjacency& graph);

// The share of the possible arcs between a vertex's neighbours that exist. `undirected` has each
// arc of `directed` both ways; the two may be the same.
Array<double> clustering(const Adjacency& directed, const Adjacency& undirected);

}  // namespace tendril::algorithms
