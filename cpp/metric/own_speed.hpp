// A graph's costs at a traveller's own speed. Each road is travelled at its speed times a factor,
// up to a top speed. Turns and ferries take as long as ever.
#pragma once

#include "metric/reweighing.hpp"

namespace byway {

struct Speed {
  double factor = 1, max_kmh = INFINITY;

  bool operator==(const Speed&) const = default;
};

// How a clock's share of a road's usual speed becomes a share of the traveller's. A top speed
// swallows a part of each slowdown.
struct Headroom {
  double gain = 1, most = INFINITY;

  double operator()(double share) const { return share > 0 ? std::min(share * gain, most) : 0; }
};

// The cost `time` is in milliseconds, and rounded up.
class OwnSpeed : public Metrics {
 public:
  // `of` has the costs `time` and `distance`.
  OwnSpeed(std::shared_ptr<const Metrics> of, Speed own);
  OwnSpeed(const OwnSpeed&) = delete;

  // On one piece of the arc's road, if live values tell its pieces apart; else on all of it.
  Headroom headroom(ArcId arc, size_t piece = kNone) const;
  // No part of the road is travelled at a larger share than this.
  double best_share(ArcId arc, double share) const {
    return shares_.contains(graph.original(arc)) ? std::max(share, 1.0) : headroom(arc)(share);
  }
  // No arc weighs less than this many times its usual weight, so usual bounds can be scaled up.
  double least_stretch() const { return least_stretch_; }

  const std::shared_ptr<const Metrics> usual;
  const Speed speed;
  const uint32_t time_index = cost_index("time"), distance_index = cost_index("distance");

 private:
  bool is_ferry(ArcId road) const {
    return !ferries_.passes_all() && !ferries_.allows(class_of(road));
  }
  // In milliseconds: with the factor alone, and at the top speed.
  std::pair<double, double> times_of(ArcId road, size_t piece) const;
  double road_time(ArcId road);

  const Cost &time_ = usual->costs[time_index], &distance_ = usual->costs[distance_index];
  const Filter ferries_;  // allows all other roads
  const double per_unit_ = 1000 * time_.scale.step / time_.scale.divisor;
  const double per_road_unit_ = per_unit_ / speed.factor;
  const double per_length_unit_ = 3600 * distance_.scale.resolution() / speed.max_kmh;
  double least_stretch_ = per_road_unit_;
  Shares shares_;
  std::shared_ptr<const Cost> own_time_;
};

}  // namespace byway
