// The walks to, between and from the stops, on one view and up to one length. They are found when a
// query first needs them, so a wheelchair or a slow walker gets exact changes with no new build.
#pragma once

#include "clock/road_search.hpp"
#include "graph/site_list.hpp"
#include "transit/service.hpp"

namespace byway {

// A stop, and how long it takes to get there.
struct NearStop {
  uint32_t stop;
  Millis time;
};

inline int64_t millis_of(const Cost& cost, Distance units) {
  return std::llround(1000 * cost.scale.value(units));
}

class Walks {
 public:
  Walks(std::shared_ptr<const TransitNetwork> of, std::shared_ptr<const View> on,
        double max_seconds, const Budget& budget);

  // One thread's search for the stops within a walk of a spot; or backward, of those it lies
  // within.
  class Search {
   public:
    Search(const Walks& walks, Direction direction, const Budget& budget)
        : walks_(walks), roads_(*walks.view, nullptr, direction, budget) {}

    std::vector<NearStop> operator()(const Spot& spot);

   private:
    const Walks& walks_;
    RoadSearch roads_;
  };

  // Of each stop, the shortest first. The second kind are those of `transfers.txt`.
  struct Changes {
    Runs<NearStop, size_t> walked, fixed;
  };

  const std::shared_ptr<const TransitNetwork> network;
  const std::shared_ptr<const View> view;
  const Distance longest;          // in the view's units
  std::array<Changes, 2> changes;  // for each direction

 private:
  struct Anchors {
    Groups by_vertex;
    std::vector<std::pair<uint32_t, Distance>> stops;  // with their offsets
  };

  std::vector<uint32_t> served_;                      // those that have a road
  const SiteList sites_;                              // of those
  std::array<Runs<NearStop, size_t>, 2> from_stops_;  // whatever `transfers.txt` says
  std::array<Anchors, 2> anchors_;                    // for a search in each direction
};

}  // namespace byway
