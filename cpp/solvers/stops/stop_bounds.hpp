// The heuristic of the corridor search (Rice, 7.4.1): what is left to pay is at least the way to
// the end, and at least the way there through any one open stop.
//
// The thesis works out each category's nearest distances in advance, for the whole graph (7.4.2).
// Here that is done for each query, inside the corridor. It then follows the restrictions and
// `where`, and each candidate's own way to the end, so the bounds are tighter, and nothing is
// stored.
#pragma once

#include <bit>

#include "base/search.hpp"
#include "solvers/stops/stop_graph.hpp"

namespace byway {

class StopBounds {
 public:
  // Vertices whose detour is `delta` or more lie outside the corridor; their bounds are infinite.
  StopBounds(const StopGraph& graph, const FlatSites& flat, Distance delta, const Budget& budget)
      : width_(flat.first.size()) {
    budget.check_memory(2.0 * sizeof(Distance) * double(width_) * graph.size());
    for (auto& bounds : bounds_) bounds.assign(width_ * graph.size(), kInfinity);
    const Lease<Search<uint32_t>> search(graph.size());
    Poll poll(budget);
    const auto fill = [&](Direction direction, size_t column, auto&& rest_of_the_way) {
      while (search->frontier() < delta) {
        poll(8);
        const uint32_t vertex = search->settle();
        const Distance distance = search->distance(vertex);
        if (distance + rest_of_the_way(vertex) >= delta) continue;
        bounds_[direction][vertex * width_ + column] = distance;
        graph.for_each_arc(vertex, opposite(direction), [&](uint32_t next, Distance weight) {
          search->relax(next, distance + weight, vertex, kNone);
        });
      }
      search->clear();
    };

    search->relax(0, 0, kNone, kNone);
    fill(kBackward, 0, [](uint32_t) { return Distance{0}; });
    search->relax(graph.end(), 0, kNone, kNone);
    fill(kForward, 0, [&](uint32_t vertex) { return (*this)(kBackward, vertex, 0); });
    for (const Direction direction : {kForward, kBackward}) {
      for (uint32_t stop = 0; stop + 1 < width_; ++stop) {
        for (const uint32_t site : flat.of_stop(stop))
          search->relax(site, (*this)(direction, site, 0), kNone, kNone);
        fill(direction, 1 + stop,
             [&](uint32_t vertex) { return (*this)(opposite(direction), vertex, 0); });
      }
    }
  }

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
