// The cheapest way between two sites, by a search up the hierarchy from each (Rice, 3.3 and 3.4.4).
#pragma once

#include <array>
#include <vector>

#include "graph/network.hpp"
#include "hierarchy/landmarks.hpp"
#include "search/budget.hpp"
#include "search/search.hpp"

namespace byway {

// Reusable, so that a run of queries borrows its workspaces once.
class PointQuery {
 public:
  // On a restricted hierarchy, links are held against the network's filter as they are met.
  // `landmarks`, if given, guide the search across the top.
  PointQuery(const Network& network, const Hierarchy& hierarchy, const Budget& budget,
             const Landmarks* landmarks = nullptr);

  Distance run(const Site& from, const Site& to);
  Distance run_between_ranks(Rank from, Rank to);

  // Appends the arcs of the path that the last run found.
  void append_path(std::vector<ArcId>& arcs);

 private:
  // Dijkstra from both ends below `barrier`, then among the ranks above it.
  template <bool kIsFiltered>
  void search();
  template <bool kIsFiltered, class Reach>
  void scan(Direction side, Reach&& reach);
  void meet(Rank rank);

  void append_half(Direction side, std::vector<ArcId>& arcs) const;

  const Network& network_;
  const Hierarchy& hierarchy_;
  const Landmarks* landmarks_;
  Poll poll_;
  std::array<Lease<Search>, 2> searches_;
  std::array<std::vector<Access>, 2> accesses_;

  Distance best_ = kInfinity;
  Rank summit_ = kNone;  // where the two halves meet; kNone for a direct join
  ArcId joining_arc_ = kNone;
};

}  // namespace byway
