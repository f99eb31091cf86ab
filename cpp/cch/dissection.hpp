// Nested dissection: cuts a graph by a few vertices, and then each part likewise. The cuts are
// those of Schild and Sommer, "On Balanced Separators in Road Networks", along axes that come from
// counting hops, so that no coordinates are needed.
#pragma once

#include "base/budget.hpp"
#include "base/types.hpp"

namespace byway {

// Undirected: each edge is listed at both its ends.
using Adjacency = Runs<uint32_t>;

// Counts hops breadth first, over the vertices whose `hops` are still -1. Returns them as met.
std::vector<uint32_t> spread(const Adjacency& graph, uint32_t origin, std::vector<int32_t>& hops);

// The vertices, each cut before its parts. Nothing if the graph has no small cuts.
std::optional<std::vector<uint32_t>> dissect(Adjacency graph, unsigned threads,
                                             const Budget& budget);

}  // namespace byway
