// Routes, pairs and matrices on a view, by whichever search the method and the view call for.
#pragma once

#include <variant>

#include "ch/query/astar_search.hpp"
#include "ch/query/transit_nodes.hpp"
#include "routing/view.hpp"

namespace byway {

enum class Method { kDijkstra, kHierarchy, kLandmarks };

// As an answer, an arc takes a node and an edge of up to ten bytes each, and a point.
constexpr double kBytesOfAnArc = 32;

class Router {
 public:
  // `searches` is how many the caller is about to make. A few do not wait for a view's hierarchy.
  Router(const View& view, Method method, size_t searches, const Budget& budget);
  ~Router();

  // If `arcs` is given, the path is put there.
  Distance distance(const Site& from, const Site& to, std::vector<ArcId>* arcs = nullptr);

  // Likewise, by these ways to leave the one site and to reach the other.
  Distance distance(const Approaches& ends, std::vector<ArcId>* arcs = nullptr);

  // The legs between successive sites, up to the first that does not exist.
  Route through(Span<Site> sites);

  // See Passages. It is empty if there is no route.
  Route passing(Span<Site> sites);

 private:
  const View& view_;
  const WeightedGraph& weighted_;
  const Budget& budget_;
  Approaches ends_;
  std::shared_ptr<const Hierarchy> hierarchy_;
  std::variant<std::monostate, BidirectionalQuery, TransitNodeQuery, AStarSearch> query_;
};

void pair_costs(const View& view, Method method, Span<Site> starts, Span<Site> ends,
                const Budget& budget, double* costs);

// Row by row.
void matrix_costs(const View& view, Method method, Span<Site> starts, Span<Site> ends,
                  const Budget& budget, double* costs);

}  // namespace byway
