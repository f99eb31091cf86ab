#include "solvers/multicost/label_search.hpp"

#include "solvers/multicost/score_search.hpp"

namespace byway {

void label_search(Criteria& criteria, Incumbent& best, const Budget& budget) {
  ScoreSearch search(criteria, best, budget);
  search.run(
      [&](const ScoreSearch::Label& label, uint32_t index) {
        criteria.trip.for_each_step(label.vertex, kForward, [&](StepId step, VertexId next) {
          search.offer({label.totals + criteria.weights(step), next, index, step});
        });
      },
      [](const auto& label, const auto&, auto& steps) { steps.push_back(label.move); });
}

}  // namespace byway
