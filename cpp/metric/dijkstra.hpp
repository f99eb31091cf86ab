// Dijkstra's algorithm on the plain graph, which needs no index.
#pragma once

#include "base/budget.hpp"
#include "metric/weighted_graph.hpp"

namespace byway {

// The grain for parallel_for(), where each index takes a search of much of the graph.
inline size_t searches_in_a_task(const Graph& graph) { return 1 + 100'000 / graph.vertex_count(); }

// Searches from both ends. If `arcs` is given, the path is put there.
Distance dijkstra_between(const WeightedGraph& weighted, const Approaches& ends,
                          const Budget& budget, std::vector<ArcId>* arcs = nullptr);

// Fills `costs` row by row, with one search for each row or each column, whichever are fewer.
void dijkstra_matrix(const WeightedGraph& weighted, Span<Site> starts, Span<Site> ends,
                     const Budget& budget, double* costs);

}  // namespace byway
