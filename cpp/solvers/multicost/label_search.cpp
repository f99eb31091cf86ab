// The path with the lowest score, by a search of the whole graph with exact lower bounds.
#include "solvers/multicost/methods.hpp"
#include "solvers/multicost/score_search.hpp"

namespace byway {

void label_search(Criteria& criteria, Incumbent& best, const Budget& budget) {
  ScoreSearch search(criteria, best, budget);
  search.run(
      [&](const ScoreSearch::Label& label, uint32_t index) {
        criteria.trip.for_each_hop(label.vertex, kForward, [&](HopId hop, VertexId next) {
          search.offer({label.totals + criteria.weights(hop), next, index, hop});
        });
      },
      [](const auto& label, const auto&, auto& hops) { hops.push_back(label.move); });
}

}  // namespace byway
