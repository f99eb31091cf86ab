// Searches on the plain graph, which need no index.
#pragma once

#include <optional>

#include "base/budget.hpp"
#include "base/search.hpp"
#include "metric/weighted_graph.hpp"

namespace byway {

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

  // Appends the arcs between the origins and a reached vertex, in the order of travel.
  void append_path(VertexId vertex, std::vector<ArcId>& arcs) const;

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
