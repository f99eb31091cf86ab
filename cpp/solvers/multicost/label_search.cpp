#include "solvers/multicost/label_search.hpp"

#include "solvers/multicost/score_search.hpp"
#include "solvers/multicost/tangent.hpp"

namespace byway {

std::vector<Totals> offer_shortest_paths(Criteria& criteria, Incumbent& best) {
  const Totals least = criteria.least(kForward, criteria.trip.source());
  best.lower_bound = covers(least, best.cost_limits) ? best.score_of(least) : INFINITY;
  std::vector<Totals> known;
  for (size_t i = 0; i < criteria.size() && best.lower_bound < best.value; ++i) {
    known.push_back(best.offer(criteria.shortest(i)));
  }
  return known;
}

void label_search(Criteria& criteria, Incumbent& best, const Budget& budget) {
  const auto known = offer_shortest_paths(criteria, best);
  if (best.lower_bound >= best.value) return;
  Tangent tangent(criteria, best, known, budget);
  // A linear score ends here, after its one search: it is its own tangent, up to rounding.
  if (best.leg && best.value - best.lower_bound <= 1e-13 * std::abs(best.value)) {
    best.lower_bound = best.value;
    return;
  }
  ScoreSearch search(criteria, best, budget);
  search.run(
      [&](const ScoreSearch::Label& label, uint32_t index) {
        criteria.trip.for_each_step(label.vertex, kForward, [&](StepId step, VertexId next) {
          const Totals totals = label.totals + criteria.weights(step);
          search.offer({totals, next, index, step}, [&] { return tangent.bound(next, totals); });
        });
      },
      [](const auto& label, const auto&, auto& steps) { steps.push_back(label.move); });
}

}  // namespace byway
