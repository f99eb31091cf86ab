// A ChPotential for the vertices of a TripGraph.
#pragma once

#include "ch/query/ch_potential.hpp"
#include "metric/trip_graph.hpp"
#include "routing/view.hpp"

namespace byway {

class TripPotential {
 public:
  // In the cost of `view`: to the trip's end (kForward), or from its start.
  TripPotential(const View& view, const TripGraph& trip, Direction direction, const Budget& budget)
      : hierarchy_(view.hierarchy(budget)),
        potential_(view.weighted(), *hierarchy_, direction, trip.sites[opposite(direction)],
                   budget),
        first_added_(trip.source()),
        goal_(trip.origin(opposite(direction))),
        whole_(potential_(trip.sites[direction])) {}

  Distance operator()(VertexId vertex) {
    if (vertex < first_added_) [[likely]]
      return potential_(vertex);
    return vertex == goal_ ? 0 : whole_;
  }

  Distance whole() const { return whole_; }

 private:
  std::shared_ptr<const Hierarchy> hierarchy_;
  ChPotential potential_;
  VertexId first_added_, goal_;
  Distance whole_;
};

}  // namespace byway
