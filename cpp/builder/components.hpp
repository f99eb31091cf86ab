// Finds the islands of a graph: parts that cannot be reached from its main network, or left for it.
#pragma once

#include <vector>

#include "graph/graph.hpp"

namespace byway {

// The main network is all large strongly connected components. A component is small if it has
// under 1,000 nodes and at most half as many as the largest.
struct MainNetwork {
  // For each vertex, whether it belongs to the main network, can be reached from it, and leads to
  // it.
  std::vector<bool> contains, reaches, is_reached_from;
};

MainNetwork find_main_network(const Graph& graph);

// How many nodes each part has that no arc joins to another, in either direction; largest first.
std::vector<uint32_t> part_sizes(const Graph& graph);

}  // namespace byway
