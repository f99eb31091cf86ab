#include "solvers/stops/stop_bounds.hpp"

#include "base/search.hpp"

namespace byway {

StopBounds::StopBounds(const StopGraph& graph, const FlatSites& flat, Distance delta,
                       const Budget& budget)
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

}  // namespace byway
