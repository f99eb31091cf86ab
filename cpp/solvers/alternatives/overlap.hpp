// What each hop shares with one path.
#pragma once

#include "solvers/alternatives/simple_paths.hpp"

namespace byway {

class Overlap {
 public:
  Overlap(const SimplePaths& paths, const Path& path) : roads(paths.roads_of(path)), paths_(paths) {
    for (const HopId hop : path.hops) {
      weights_->touch(paths.segment_of(hop)) = paths.road_weight(hop);
    }
  }

  const Distance roads;

  Distance operator()(HopId hop) const { return (*weights_)[paths_.segment_of(hop)]; }

 private:
  struct Weights : Sparse<Distance> {};

  const SimplePaths& paths_;
  Lease<Weights> weights_{paths_.trip.hop_count()};
};

}  // namespace byway
