// Where the totals of a better path could still lie, as boxes. It holds for any monotone score.
//
// No path lies below the least value of a weighted sum, and none that scores above the incumbent is
// of use. A box goes if it lies wholly on the wrong side of either; the others are halved.
#pragma once

#include "solvers/multicost/incumbent.hpp"
#include "solvers/multicost/weighted_sum.hpp"

namespace byway {

class Enclosure {
 public:
  struct Floor {
    Weighting weigh;
    Distance least;
  };

  Enclosure(const Incumbent& best, const Totals& least, Span<Floor> floors);

  bool empty() const { return boxes_.empty(); }
  double least_score() const { return least_score_; }
  const Totals& max_promising() const { return max_promising_; }

  // The most that a better path can weigh.
  Distance ceiling(const Weighting& weigh) const;

 private:
  struct Box {
    Totals low, high;
  };

  Box outermost(const Totals& least) const;
  bool shrink(Box& box) const;

  const Incumbent& best_;
  Span<Floor> floors_;
  std::vector<Box> boxes_;
  double least_score_ = INFINITY;
  Totals max_promising_ = {};
};

}  // namespace byway
