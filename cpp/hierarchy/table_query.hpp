// The cheapest way between two sites on a hierarchy whose top has a table of distances.
//
// Each end climbs to the top in the order of the ranks, which needs no heap. The table then joins
// the ranks at which the two arrived. A way that stays below the top shows where the climbs meet.
#pragma once

#include <array>
#include <vector>

#include "graph/network.hpp"
#include "hierarchy/hierarchy.hpp"
#include "search/budget.hpp"
#include "search/workspace.hpp"

namespace byway {

// Has the interface of PointQuery.
class TableQuery {
 public:
  // A label packs a distance and a rank into 64 bits, which bounds the hierarchy's `longest`.
  static constexpr int kRankBits = 30;
  static constexpr Distance kUnreached = UINT64_MAX >> kRankBits;

  TableQuery(const Network& network, const Hierarchy& hierarchy, const Budget& budget);

  Distance run(const Site& from, const Site& to);
  void append_path(std::vector<ArcId>& arcs);

 private:
  // One end's climb.
  struct Climb {
    void fit(size_t size);
    void clear();
    Distance distance(Rank rank) const { return ~labels[rank] >> kRankBits; }
    Rank parent(Rank rank) const { return Rank(~labels[rank] & ((1u << kRankBits) - 1)); }

    Sparse<uint64_t> labels;  // inverted, so that zero means not reached
    Sparse<Rank> accesses;    // the ranks of the top that matter
    Sparse<Rank> below;       // all others that were reached
    Sparse<Rank> pending;
    size_t below_count = 0, access_count = 0;
  };

  void climb(Direction side);
  void keep_undominated(Direction side);
  void cross();
  void append_half(Direction side, std::vector<ArcId>& arcs) const;
  void append_crossing(Rank from, Rank to, std::vector<ArcId>& arcs);

  const Network& network_;
  const Hierarchy& hierarchy_;
  const Budget& budget_;
  Poll poll_;
  std::array<Lease<Climb>, 2> climbs_;
  std::array<Site, 2> ends_;

  Distance best_ = kInfinity;
  std::array<Rank, 2> summits_ = {kNone, kNone};  // where each half ends; kNone for a direct join
  ArcId joining_arc_ = kNone;
};

}  // namespace byway
