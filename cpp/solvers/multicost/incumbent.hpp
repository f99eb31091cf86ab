// The best path known for a score, within the limits on its costs.
#pragma once

#include <optional>

#include "solvers/multicost/criteria.hpp"

namespace byway {

struct Incumbent {
  Criteria& criteria;
  const Score& score;
  Totals cost_limits;

  std::optional<Leg> leg = {};
  double value = INFINITY;
  double lower_bound = -INFINITY;

  double score_of(const Totals& totals) const { return score(criteria.figures(totals)); }

  // Returns the path's totals.
  Totals offer(Leg path) {
    const Totals totals = criteria.totals(path);
    if (covers(totals, cost_limits) && score_of(totals) < value) {
      leg = std::move(path);
      value = score_of(totals);
    }
    return totals;
  }
};

}  // namespace byway
