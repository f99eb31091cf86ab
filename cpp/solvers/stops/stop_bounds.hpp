// The heuristic of the corridor search (Rice, 7.4.1): what is left to pay is at least the way to
// the end, and at least the way there through any one open stop.
//
// The thesis works out each category's nearest distances in advance, for the whole graph (7.4.2).
// Here that is done for each query, inside the corridor. It then follows the restrictions and
// `where`, and each candidate's own way to the end, so the bounds are tighter, and nothing is
// stored.
#pragma once

#include <array>
#include <bit>

#include "solvers/stops/stop_graph.hpp"

namespace byway {

class StopBounds {
 public:
  // Vertices whose detour is `delta` or more lie outside the corridor; their bounds are infinite.
  StopBounds(const StopGraph& graph, const FlatSites& flat, Distance delta, const Budget& budget);

  // To the end (kForward) or from the start, by way of each stop in the set.
  Distance operator()(Direction direction, uint32_t vertex, uint32_t stops) const {
    const Distance* const row = &bounds_[direction][size_t(vertex) * width_];
    Distance bound = row[0];
    for (; stops; stops &= stops - 1) bound = std::max(bound, row[1 + std::countr_zero(stops)]);
    return bound;
  }

 private:
  size_t width_;
  std::array<std::vector<Distance>, 2> bounds_;
};

}  // namespace byway
