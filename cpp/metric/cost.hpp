// One cost of every arc, as whole multiples of a resolution.
#pragma once

#include <cmath>
#include <limits>
#include <unordered_map>

#include "base/types.hpp"
#include "graph/site.hpp"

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

class OwnSpeed;

struct Cost : CostHeader {
  enum Measure : uint8_t { kOther, kSeconds, kMetres };

  ById<ArcId, Weight> weights;
  ById<ArcId, double> input;  // the values as given; kept only where `weights` loses something
  Span<float> by_slope = {};  // see HeightProfile::share_before(); empty if slopes do not matter
  Measure measure = kOther;   // of the costs `time` and `distance`
  const Shares* shares = nullptr;
  const LiveRoads* live = nullptr;
  const OwnSpeed* own_speed = nullptr;

  // Of the walk between a site and its point.
  Distance walk(const Site& site) const {
    if (!site.has_walk() || measure == kOther) [[likely]]
      return 0;
    const double units =
        scale.exact_units(measure == kSeconds ? site.walk.seconds : site.walk.metres);
    return Distance(int64_t(std::min<double>(units, kMaxTotalWeight) + 0.5));
  }
  // At both ends of a trip. Nobody walks from a point to itself.
  Distance walks(const Site& from, const Site& to) const {
    const Distance both = walk(from) + walk(to);
    return both && from.walk.point == to.walk.point && coincide(from, to) ? 0 : both;
  }
  Distance longest_walk(Span<Site> sites) const {
    Distance longest = 0;
    for (const Site& site : sites) longest = std::max(longest, walk(site));
    return longest;
  }

  Distance operator[](ArcId arc) const {
    const Weight weight = weights[arc];
    if (weight != kOversize) [[likely]]
      return weight;
    return scale.units(input[arc]);
  }
};

}  // namespace byway
