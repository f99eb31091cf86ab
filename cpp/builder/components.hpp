// Finds the islands of a graph: parts that cannot be reached from its main network, or left for it.
#pragma once

#include <vector>

#include "metric/metrics.hpp"

namespace byway {

// The main network is all large strongly connected components. A component is small if it has
// under 1,000 nodes and at most half as many as the largest.
struct MainNetwork {
  // For each vertex: whether the main network contains it, reaches it, or is reached from it.
  std::vector<bool> contains, reaches, is_reached_from;
};

MainNetwork find_main_network(const Metrics& metrics);

// The number of nodes in each weakly connected component, largest first.
std::vector<uint32_t> part_sizes(const Graph& graph);

}  // namespace byway
