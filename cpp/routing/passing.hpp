// A route that passes its sites as if they were not there: it does not turn round at one, and turn
// rules hold across it.
#pragma once

#include <functional>

#include "base/budget.hpp"
#include "metric/weighted_graph.hpp"

namespace byway {

// What a route has come to at the end of a leg that it began at `so_far`, which is a cost or a
// moment. The leg's arcs are put in `arcs`, if that is given.
using LegSearch = std::function<Distance(const Leg& leg, const Approaches& ends, Distance so_far,
                                         std::vector<ArcId>* arcs)>;

constexpr size_t kSearchesForAPassingLeg = 5;

// From the first site to the last; empty if there is none. Only at a dead end does it turn round.
Route pass_through(const WeightedGraph& weighted, Span<Site> sites, Distance at_start,
                   const LegSearch& search, const Budget& budget);

}  // namespace byway
