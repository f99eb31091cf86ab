// Dijkstra's algorithm from many sites at once, with or without a clock. A vertex's label is
// its distance in the view's units, or under a clock the moment at which it is reached.
#pragma once

#include <optional>

#include "base/search.hpp"
#include "clock/travel_time.hpp"

namespace byway {

class MultiSourceDijkstra {
 public:
  // `clock` may be null. With one, the direction is kForward.
  MultiSourceDijkstra(const View& view, const Clock* clock, Direction direction, Span<Site> origins,
                      const Budget& budget);

  // `work` is called on a fresh search, perhaps again, and returns the last label that matters.
  template <class Work>
  void run(Work&& work) {
    const auto afresh = [&] {
      restart();
      return work();
    };
    if (travel_time_) {
      travel_time_->within_horizons(zero, afresh);
    } else {
      afresh();
    }
  }

  Distance frontier() { return search_->frontier(); }
  VertexId settle();
  Distance label(VertexId vertex) const { return search_->distance(vertex); }
  // kNone where it set out.
  ArcId whole_arc_to(VertexId vertex) const {
    return search_->parent(vertex) == kNone ? ArcId(kNone) : search_->via(vertex);
  }
  uint32_t origin_of(VertexId vertex) const {
    return origins.size() > 1 ? (*origins_of_)[vertex] : 0;
  }

  // Over the part of an arc between two spots, given as its weight before them.
  Distance cross(ArcId arc, Distance label, Distance from, Distance to) {
    return travel_time_ ? travel_time_->cross(arc, label, from, to) : label + (to - from);
  }

  // A way between an origin and a site.
  struct Way {
    Distance label = kInfinity;
    Anchor last = {kNone, kNone, 0};  // without a vertex if it passes none
  };
  Way way_by(const Anchor& last);
  Way direct_way(const Site& origin, const Site& site);
  // It searches as far as it must. For one origin.
  Way best_way(const Site& site);
  Leg leg_of(const Way& way, const Site& site) const;

  Distance label_at(double cost) const;
  double cost_of(Distance label) const {
    return clock_ ? clock_->seconds_to(label) : weighted.cost.scale.value(label);
  }

  const WeightedGraph& weighted;
  const Direction direction;
  const Span<Site> origins;
  const Distance zero;

 private:
  struct Origins : Sparse<uint32_t, VertexId> {};

  void restart();

  const Clock* clock_;
  std::optional<TravelTimeFunction> travel_time_;
  Poll poll_;
  Lease<Search<VertexId, ArcId>> search_;
  Lease<Origins> origins_of_;
};

}  // namespace byway
