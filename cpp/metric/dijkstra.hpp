// Dijkstra's algorithm on the plain graph, which needs no index.
#pragma once

#include "base/budget.hpp"
#include "base/search.hpp"
#include "metric/weighted_graph.hpp"

namespace byway {

// Appends the arcs between the origins of a search and a vertex that it has reached, in the order
// of travel. None for kNone.
void append_path(const Search<VertexId, ArcId>& tree, Direction direction, VertexId vertex,
                 std::vector<ArcId>& arcs);

// The grain for parallel_for(), where each index takes a search of much of the graph.
inline size_t searches_in_a_task(const Graph& graph) { return 1 + 100'000 / graph.vertex_count(); }

// A search from a site (kForward), or towards it, that advances as far as it is asked to.
class Dijkstra {
 public:
  Dijkstra(const WeightedGraph& weighted, Direction direction, Span<Anchor> origins,
           const Budget& budget);

  const Search<VertexId, ArcId>& tree() const { return *search_; }
  Distance frontier() { return search_->frontier(); }
  VertexId settle();
  void exhaust();

  // The distance of a site by way of a vertex, so without the joins to the origins.
  Distance reach(const Site& site);

 private:
  const WeightedGraph& weighted_;
  Direction direction_;
  Poll poll_;
  Lease<Search<VertexId, ArcId>> search_;
};

// Searches from both ends. If `arcs` is given, the path is put there.
Distance dijkstra_between(const WeightedGraph& weighted, const Approaches& ends,
                          const Budget& budget, std::vector<ArcId>* arcs = nullptr);

// Fills `costs` row by row, with one search for each row or each column, whichever are fewer.
void dijkstra_matrix(const WeightedGraph& weighted, Span<Site> starts, Span<Site> ends,
                     const Budget& budget, double* costs);

}  // namespace byway
