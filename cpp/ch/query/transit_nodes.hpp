// Transit node routing: the cheapest way between two sites, on a hierarchy whose top has a table of
// distances. Source: Arz, Luxen and Sanders, "Transit Node Routing Reconsidered".
//
// The paper stores each vertex's access nodes. Here each end climbs to its own, which needs no
// space. A way that stays below the top shows where the climbs meet, so there is no locality filter
// either.
#pragma once

#include <array>
#include <vector>

#include "base/budget.hpp"
#include "ch/query/climb.hpp"

namespace byway {

// Has the interface of BidirectionalQuery.
class TransitNodeQuery {
 public:
  static bool suits(const Hierarchy& hierarchy) { return Climb::suits(hierarchy); }

  TransitNodeQuery(const WeightedGraph& weighted, const Hierarchy& hierarchy, const Budget& budget);

  // `ends` must last until the path has been asked for.
  Distance run(const Approaches& ends);
  void append_path(std::vector<ArcId>& arcs);

 private:
  void meet_below_the_top();
  void cross_the_table();
  void append_crossing(Rank from, Rank to, std::vector<Origin>& origins);

  const WeightedGraph& weighted_;
  const Hierarchy& hierarchy_;
  const Budget& budget_;
  Poll poll_;
  std::array<Lease<Climb>, 2> climbs_;

  Distance best_ = kInfinity;
  std::array<Rank, 2> summits_ = {kNone, kNone};  // where each half ends; kNone for a direct join
  ArcId joining_arc_ = kNone;
};

}  // namespace byway
