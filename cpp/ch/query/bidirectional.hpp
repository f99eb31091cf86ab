// The query of a contraction hierarchy: a search upward from each of two sites, with stall on
// demand. Source: Rice, "Algorithms for Constrained Route Planning in Road Networks", 3.3
// and 3.4.4.
#pragma once

#include <array>
#include <vector>

#include "base/budget.hpp"
#include "base/search.hpp"
#include "ch/query/landmarks.hpp"
#include "metric/weighted_graph.hpp"

namespace byway {

// Reusable, so that a run of queries borrows its workspaces once.
class BidirectionalQuery {
 public:
  // On a restricted hierarchy, shortcuts are held against the network's filter as they are met.
  // `landmarks`, if given, guide the search across the top.
  BidirectionalQuery(const WeightedGraph& weighted, const Hierarchy& hierarchy,
                     const Budget& budget, const Landmarks* landmarks = nullptr);

  Distance run(const Approaches& ends);
  Distance run_between_ranks(Rank from, Rank to);

  // Appends the arcs of the path that the last run found.
  void append_path(std::vector<ArcId>& arcs) const;
  void append_origins(std::vector<Origin>& origins) const;

 private:
  // Dijkstra from both ends below `barrier`, then among the ranks above it.
  template <bool kIsFiltered>
  void search();
  template <bool kIsFiltered>
  void climb_to(uint32_t barrier);
  template <bool kIsFiltered>
  void search_above(uint32_t barrier);
  Direction nearer_side();
  template <bool kIsFiltered, class Reach>
  void scan(Direction side, Reach&& reach);
  void meet(Rank rank);

  const WeightedGraph& weighted_;
  const Hierarchy& hierarchy_;
  const Landmarks* landmarks_;
  Poll poll_;
  std::array<Lease<Search<Rank>>, 2> searches_;
  std::array<std::vector<Access>, 2> accesses_;
  std::vector<char> usable_;  // of each class of a restricted hierarchy

  Distance best_ = kInfinity;
  Rank summit_ = kNone;  // where the two halves meet; kNone for a direct join
  ArcId joining_arc_ = kNone;
};

}  // namespace byway
