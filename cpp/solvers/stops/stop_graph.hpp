// The graph whose product with the stages is searched: roads, with each site as a vertex of its
// own. To enter a candidate's vertex is to make its stop.
#pragma once

#include <array>

#include "solvers/stops/errands.hpp"

namespace byway {

class StopGraph {
 public:
  // On all the roads.
  static StopGraph of_graph(const Errands& errands, const FlatSites& flat, const Budget& budget);

  // On the search spaces of the sites in the hierarchy (Rice's G[R]), which keep their distances.
  static StopGraph of_hierarchy(const Errands& errands, const FlatSites& flat,
                                const Budget& budget);

  // The vertices of the sites come first, with their numbers in FlatSites; even an open end has
  // one.
  uint32_t end() const { return site_count_ - 1; }
  uint32_t size() const { return uint32_t(first_[kForward].size() - 1); }
  bool is_candidate(uint32_t vertex) const { return vertex > 0 && vertex < end(); }

  // Calls visit(neighbour, weight).
  template <class Visit>
  void for_each_arc(uint32_t vertex, Direction direction, Visit&& visit) const {
    for (const uint32_t i : ids_between(first_[direction][vertex], first_[direction][vertex + 1])) {
      visit(arcs_[direction][i].ends[opposite(direction)], arcs_[direction][i].weight);
    }
    if (!weighted_ || vertex < site_count_) return;
    weighted_->for_each_arc(
        VertexId(vertex - site_count_), direction,
        [&](ArcId arc, VertexId next) { visit(next + site_count_, weighted_->cost[arc]); });
  }

 private:
  struct Arc {
    std::array<uint32_t, 2> ends;
    Distance weight;
  };

  explicit StopGraph(const FlatSites& flat) : site_count_(flat.end() + 1) {}
  void add(uint32_t from, uint32_t to, Distance weight, Direction direction = kForward);

  // `vertex_of` gives the number here of a vertex of the network.
  template <class VertexOf>
  void add_sites(const Errands& errands, const FlatSites& flat, const Budget& budget,
                 VertexOf&& vertex_of);
  void index(uint32_t size, const Budget& budget);

  uint32_t site_count_;
  const WeightedGraph* weighted_ = nullptr;
  std::array<std::vector<uint32_t>, 2> first_;
  std::array<std::vector<Arc>, 2> arcs_;
};

}  // namespace byway
