// Cuts a graph into cells with few arcs between them.
//
// The paper in skyline.hpp uses METIS. The builder links no library, so it bisects by least cuts,
// which suit roads: vertices are lined up between two far ends, and a maximum flow parts the first
// third from the last.
#pragma once

#include <vector>

#include "graph/graph.hpp"

namespace byway {

// The cell of each vertex.
std::vector<uint32_t> partition(const Graph& graph, uint32_t cell_count);

}  // namespace byway
