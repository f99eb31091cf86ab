// Bounds for a score that tie the costs together. A bound from each cost alone imagines a path that
// is best in all of them; the least value of a weighted sum, which one search finds, does not.
//
// A convex score lies above each of its tangent planes, and a plane is a weighted sum. It is laid
// where the score is least among mixtures of the paths known so far. For any other score, a few
// weighted sums enclose the front, and that caps each of them for every better path.
#pragma once

#include <deque>

#include "solvers/multicost/enclosure.hpp"

namespace byway {

class ScoreBounds {
 public:
  // Offers `best` each path that it meets, and raises its lower bound, often to its value.
  ScoreBounds(Criteria& criteria, Incumbent& best, const Budget& budget);

  // No path that reaches `vertex` with these totals scores less in the end, or it is no better.
  double operator()(VertexId vertex, const Totals& so_far);

 private:
  struct Plane {
    Plane(Criteria& criteria, const Weighting& weighting, const Budget& budget)
        : sum(criteria, weighting, false, budget) {}

    WeightedSum sum;
    Distance ceiling = kInfinity - 1;
    double offset = -INFINITY;  // a tangent is this plus the sum, in the weighting's unit
  };

  bool is_done() const { return best_.lower_bound >= best_.value; }
  void offer_shortest_paths();
  bool lay_tangents();
  void enclose();
  std::optional<Weighting> new_weighting(const Figures& slopes) const;
  Figures gradient(const Figures& at) const;
  Figures chord_round(const Totals& point) const;
  bool offer_lightest(WeightedSum& sum);
  bool lay_plane(const Weighting& weighting);

  Criteria& criteria_;
  Incumbent& best_;
  const Budget& budget_;
  const Totals least_;
  std::vector<Totals> known_;  // of the paths found
  std::deque<Plane> planes_;   // the latest first
  std::vector<Enclosure::Floor> floors_;
};

}  // namespace byway
