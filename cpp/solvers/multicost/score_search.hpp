// Best-first branch and bound for a score. A label is one way of reaching a vertex; it is pruned
// if another there dominates it, or if nothing that follows from it can beat the incumbent.
#pragma once

#include "solvers/multicost/score_bounds.hpp"

namespace byway {

class ScoreSearch : public CostsSearch {
 public:
  using Key = double;

  ScoreSearch(Criteria& criteria, Incumbent& best, const Budget& budget)
      : CostsSearch{criteria}, best_(best), budget_(budget), bounds_(criteria, best, budget) {}

  // The least that a path with these totals at `vertex` can score, if that is better.
  std::optional<double> key(const Totals& totals, VertexId vertex) {
    if (costs.clock && totals[costs.time] > kLongestTrip) return std::nullopt;
    const double tied = bounds_(vertex, totals);
    if (tied >= best_.value) return std::nullopt;
    const Totals whole = totals + costs.least(kForward, vertex);
    const double bound =
        covers(whole, best_.cost_limits) ? std::max(tied, best_.score_of(whole)) : INFINITY;
    return bound < best_.value ? std::optional(bound) : std::nullopt;
  }

  // `self` is this, as a class that may have other steps.
  template <class Self>
  void run(Self& self) {
    LabelSearch<Self, Self, VertexTable> labels(self, self, kForward,
                                                VertexTable(costs.trip.size()));
    if (best_.lower_bound < best_.value) labels.offer(costs.trip.source(), {});
    for (Poll poll(budget_); labels.frontier().value_or(INFINITY) < best_.value; poll(64)) {
      budget_.check_memory(double(labels.bytes()));
      best_.lower_bound = std::max(best_.lower_bound, *labels.frontier());
      const uint32_t index = labels.pop();
      if (labels[index].state == costs.trip.target()) {
        best_.offer(self.leg_of(labels.path(index)));
      } else {
        labels.expand(index);
      }
    }
    best_.lower_bound = best_.value;
  }

 protected:
  Incumbent& best_;
  const Budget& budget_;

 private:
  ScoreBounds bounds_;
};

}  // namespace byway
