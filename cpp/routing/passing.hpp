// A route that passes its sites as if they were not there: it does not turn round at one, unless
// that is a dead end, and turn rules hold across it.
#pragma once

#include <functional>

#include "base/budget.hpp"
#include "metric/weighted_graph.hpp"

namespace byway {

constexpr size_t kSearchesForAPassingLeg = 5;

class Passages {
 public:
  // One way to pass a site: after any of its arrivals, the same departures follow.
  struct Passage {
    std::array<std::vector<Anchor>, 2> anchors;  // by which it is left, and reached
    Progress progress = {};
    size_t before = 0;  // the passage of the waypoint before
  };
  // Sites in a row that coincide are passed as one.
  struct Waypoint {
    Site site;
    size_t count;
    std::vector<Passage> passages;
  };

  // The sites and the waypoints are in the order of a search in this direction.
  Passages(const WeightedGraph& weighted, Span<Site> sites, Direction direction);

  std::vector<Waypoint> waypoints;

  // Between a passage of the waypoint before `to`, and one of that.
  Approaches between(size_t to, size_t left, size_t reached) const;
  // Adds the empty legs between the sites that coincide, to the legs between the waypoints.
  void spread(Route& route) const;

  // What a route has come to at the second site. The leg is put in the last argument, if given.
  using Search =
      std::function<Progress(const Site&, const Site&, const Approaches&, Progress, Leg*)>;
  Progress drive(Progress origin, const Search& search, const Budget& budget, Route& route);

 private:
  const WeightedGraph& weighted_;
  const Direction direction_;
  const std::array<Walk, 2> walks_;  // of the first site and the last; the others are only passed
};

}  // namespace byway
