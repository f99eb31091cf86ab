// One cost of every arc, as whole multiples of a resolution.
#pragma once

#include <cmath>
#include <limits>
#include <unordered_map>

#include "base/types.hpp"

namespace byway {

// The resolution is step / divisor. Dividing last turns 4250 thousandths into exactly 4.25.
struct Scale {
  double step = 1;
  double divisor = 1;

  double resolution() const { return step / divisor; }
  double exact_units(double value) const { return value * divisor / step; }
  Distance units(double value) const { return Distance(std::llround(exact_units(value))); }

  double value(Distance units) const {
    if (units >= kInfinity) return std::numeric_limits<double>::infinity();
    return double(int64_t(units)) * step / divisor;
  }

  // The most units that are no more than `limit`, which is not negative.
  Distance units_within(double limit) const {
    assert(limit >= 0);
    if (exact_units(limit) >= double(kInfinity)) return kInfinity - 1;
    const Distance nearest = units(limit);
    return nearest - (value(nearest) > limit);
  }
};

struct CostHeader {
  Scale scale;
  Distance heaviest_arc = 0;
  uint32_t is_rounded = 0;
  uint32_t is_symmetric = 0;  // each arc has a twin the other way, of its weight and class
};

// Of each road that is dearer in some pieces than in others, by its original arc: how much of its
// cost lies before each point of its course.
using Shares = std::unordered_map<ArcId, std::vector<double>>;

// Which roads have a live value, by their original arc; and of those in `Shares`, which pieces.
struct LiveRoads {
  std::vector<bool> is_set;
  std::unordered_map<ArcId, std::vector<bool>> pieces;  // absent where all have
};

struct Cost : CostHeader {
  ById<ArcId, Weight> weights;
  ById<ArcId, double> input;  // the values as given; kept only where `weights` loses something
  const Shares* shares = nullptr;
  const LiveRoads* live = nullptr;

  Distance operator[](ArcId arc) const {
    const Weight weight = weights[arc];
    if (weight != kOversize) [[likely]]
      return weight;
    return scale.units(input[arc]);
  }
};

}  // namespace byway
