// A lower bound for convex scores that ties the costs together.
//
// A bound from each cost alone imagines a path that is best in all of them. A convex score lies
// above each of its tangent planes, and a plane is a weighted sum, whose least value one search
// finds. The plane is laid where the score is least among mixtures of the paths known so far.
#pragma once

#include "solvers/multicost/incumbent.hpp"

namespace byway {

class Tangent {
 public:
  // Offers `best` each weighted shortest path. For a score that is not convex, that is all it does.
  // `known` has the totals of some paths.
  Tangent(Criteria& criteria, Incumbent& best, std::vector<Totals> known, const Budget& budget);

  // No path that reaches `vertex` with these totals scores less in the end.
  double bound(VertexId vertex, const Totals& so_far);

 private:
  struct Term {
    Distance multiplier;
    const Cost* cost;
    TripPotential* from_start;
  };

  bool lay_plane(const Figures& at);
  Distance weighted(const Totals& totals) const;
  double on_plane(Distance weighted_sum) const;
  Leg search_to_source();
  void settle();

  Criteria& criteria_;
  Incumbent& best_;
  Poll poll_;
  Lease<TripSearch> search_;  // A* from the end, resumed as vertices are asked about
  bool is_hasty_ = false;     // the search overrates what is left, so it is quick but not exact
  bool is_bound_ = false;

  // The plane is offset + unit * (multipliers . totals). Rounding the multipliers down keeps it
  // below.
  std::vector<Term> terms_;
  double offset_ = 0, unit_ = 0;
};

}  // namespace byway
