// What each step shares with one path.
#pragma once

#include "solvers/alternatives/simple_paths.hpp"

namespace byway {

class Overlap {
 public:
  Overlap(const SimplePaths& paths, const Path& path)
      : roads(paths.roads_of(path)), paths_(paths), weights_(paths.trip.step_count()) {
    for (const StepId step : path.steps) {
      weights_->touch(paths.segment_of(step)) = paths.road_weight(step);
    }
  }

  const Distance roads;

  Distance operator()(StepId step) const { return (*weights_)[paths_.segment_of(step)]; }

 private:
  struct Weights : Sparse<Distance> {};

  const SimplePaths& paths_;
  Lease<Weights> weights_;
};

}  // namespace byway
