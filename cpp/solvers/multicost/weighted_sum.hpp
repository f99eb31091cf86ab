// A weighted sum of a trip's costs, and its least value from each vertex to the end: A* from the
// end, resumed as vertices are asked about.
#pragma once

#include <optional>

#include "solvers/multicost/criteria.hpp"

namespace byway {

// Whole multipliers, as large as leave the sum of any simple path below 2^59.
struct Weighting {
  // The slopes are for one unit of each cost. Rounding down keeps `unit` times the sum below
  // theirs.
  static std::optional<Weighting> of(const Criteria& criteria, const Figures& slopes);

  Distance operator()(const Totals& totals) const {
    Distance sum = 0;
    for (size_t i = 0; i < kMaxCosts; ++i) sum += multipliers[i] * totals[i];
    return sum;
  }

  Totals multipliers;
  double unit;
};

class WeightedSum {
 public:
  // A hasty search overrates what is left, so it is quick, and its path is good but not the best.
  WeightedSum(Criteria& criteria, const Weighting& weighting, bool is_hasty, const Budget& budget);

  const Weighting weigh;

  // Both give up once every way is known to weigh more than `ceiling` from start to end.
  std::optional<Leg> lightest(Distance ceiling = kInfinity - 1);
  Distance rest(VertexId vertex, Distance ceiling) {
    while (!search_->is_settled(vertex)) {
      if (search_->frontier() > ceiling) return kInfinity;
      settle();
    }
    return search_->distance(vertex);
  }

 private:
  struct Term {
    Distance multiplier;
    const Cost* cost;
    TripPotential* from_start;
  };

  void settle();

  const TripGraph& trip_;
  const bool is_hasty_;
  Poll poll_;
  std::vector<Term> terms_;
  Lease<TripSearch> search_;
};

}  // namespace byway
