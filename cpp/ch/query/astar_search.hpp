// A* on the graph itself, with the potential of a hierarchy whose weights are no higher. It needs
// no preparation, so it suits a lone route under closures or preferences of its own.
#pragma once

#include "base/search.hpp"
#include "ch/query/ch_potential.hpp"

namespace byway {

// Has the interface of BidirectionalQuery.
class AStarSearch {
 public:
  AStarSearch(const WeightedGraph& weighted, const Hierarchy& lower_bounds, const Budget& budget);

  Distance run(const Approaches& ends);
  void append_path(std::vector<ArcId>& arcs) const;
  size_t settled_count() const { return settled_count_; }

 private:
  struct Marks : Sparse<char, VertexId> {};
  struct Entry {
    VertexId vertex;
    Weight distance;  // its low bits, which show when a shorter way has been found since
  };

  bool is_end_walled_in();

  const WeightedGraph& weighted_;
  const Hierarchy& lower_bounds_;
  const Budget& budget_;
  Lease<Search<VertexId, ArcId>> search_;
  Lease<Marks> near_end_;  // vertices from which the end can be reached
  size_t spread_ = 0, settled_count_ = 0;
  Anchor last_{};
};

}  // namespace byway
