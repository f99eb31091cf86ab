// Transit node routing: the cheapest way between two sites, on a hierarchy whose top has a table of
// distances. Source: Arz, Luxen and Sanders, "Transit Node Routing Reconsidered".
//
// The paper stores each vertex's access nodes. Here each end climbs to its own, in the order of the
// ranks, which needs no heap and no space. A way that stays below the top shows where the climbs
// meet, so there is no locality filter either.
#pragma once

#include <array>
#include <vector>

#include "base/budget.hpp"
#include "base/workspace.hpp"
#include "ch/hierarchy.hpp"
#include "metric/weighted_graph.hpp"

namespace byway {

// Has the interface of BidirectionalQuery.
class TransitNodeQuery {
 public:
  // Its tag is the parent's rank. The hierarchy's `longest` must be below its infinity.
  using Label = PackedLabel<30>;

  TransitNodeQuery(const WeightedGraph& weighted, const Hierarchy& hierarchy, const Budget& budget);

  Distance run(const Approaches& ends);
  void append_path(std::vector<ArcId>& arcs);

 private:
  // A list with room for every rank and one more, so that adding to it needs no branch.
  struct Ranks : Sparse<Rank> {
    void add_if(bool is_added, Rank rank) {
      data()[count] = rank;
      count += is_added;
    }
    std::span<Rank> all() { return {data(), count}; }

    size_t count = 0;
  };

  // One end's climb.
  struct Climb {
    void fit(size_t size);
    void clear();
    Distance distance(Rank rank) const { return labels[rank].distance(); }

    Sparse<Label, Rank> labels;  // a root is its own parent
    Ranks accesses;              // the transit nodes that matter
    Ranks below;                 // all others that were reached
    Sparse<Rank> pending;
  };

  void climb(Direction side);
  void drop_dominated_accesses(Direction side);
  void meet_below_the_top();
  void cross_the_table();
  void append_half(Direction side, std::vector<ArcId>& arcs) const;
  void append_crossing(Rank from, Rank to, std::vector<ArcId>& arcs);

  const WeightedGraph& weighted_;
  const Hierarchy& hierarchy_;
  const Budget& budget_;
  Poll poll_;
  std::array<Lease<Climb>, 2> climbs_;
  const Approaches* ends_ = nullptr;  // of the last run, until its path has been asked for

  Distance best_ = kInfinity;
  std::array<Rank, 2> summits_ = {kNone, kNone};  // where each half ends; kNone for a direct join
};

}  // namespace byway
