// Finds the islands of a graph: parts that cannot be reached from its main network, or left for it.
#pragma once

#include <vector>

#include "graph/graph.hpp"

namespace byway {

// For each arc, whether it lies outside every large strongly connected component. A component is
// small if it has under 1,000 nodes and at most half as many as the largest.
std::vector<bool> find_island_arcs(const Graph& graph);

// How many nodes each part has that no arc joins to another, in either direction; largest first.
std::vector<uint32_t> part_sizes(const Graph& graph);

}  // namespace byway
