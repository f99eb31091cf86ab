// Errands with many stops: the local search of tours, on a table of the likeliest candidates. The
// order that it finds then gets the best of all candidates.
#include "solvers/stops/methods.hpp"
#include "solvers/stops/shortlist.hpp"
#include "solvers/tours/methods.hpp"

namespace byway {
namespace {

constexpr size_t kTableSize = 600;

Plan order_on_table(const Errands& errands, const Selection& selection, double effort,
                    const Budget& budget) {
  std::vector<std::vector<Site>> candidates(selection.size());
  for (uint32_t stop = 0; stop < selection.size(); ++stop) {
    for (const uint32_t candidate : selection[stop])
      candidates[stop].push_back(errands.site_of({stop, candidate}));
  }
  const CostTable table(errands.view, errands.start, errands.end, candidates, errands.precedence,
                        budget);
  const Tour tour = local_search(table, effort, budget.share(0.8));
  Plan plan{{}, tour.cost};
  for (const uint32_t site : tour.order) {
    const uint32_t stop = table.stop_of(site);
    plan.visits.push_back({stop, selection[stop][site - table.sites_of(stop).front()]});
  }
  return plan;
}

Plan choose_for_order(const Errands& errands, const std::vector<Choice>& order,
                      const Budget& budget) {
  Errands sequence{errands.view, errands.start, errands.end, {}, {order.size(), {}}, true};
  for (const Choice choice : order) sequence.stops.push_back(errands.stops[choice.stop]);
  Plan plan = solve_by_widening(
      sequence, 0, Pruning::kCandidates, budget,
      [&](const Selection& selection, Plan& best) { gsp(sequence, selection, budget, best); });
  for (Choice& choice : plan.visits) choice.stop = order[choice.stop].stop;
  return plan;
}

}  // namespace

Plan search_locally(const Errands& errands, double effort, const Budget& budget) {
  Shortlist shortlist(errands, budget);
  while (!shortlist.covers_all_stops() && shortlist.take_next()) continue;
  Plan best;
  best.lower_bound = shortlist.covers_all_stops() ? shortlist.bound() : kInfinity;
  if (best.lower_bound >= kInfinity) return best;
  while (shortlist.size() < kTableSize && shortlist.take_next()) continue;

  // Covering a rare stop can have taken many candidates of the others; keep an even spread of
  // those.
  Selection selection = shortlist.selection();
  const size_t most = shortlist.size() <= kTableSize
                          ? kTableSize
                          : std::max<size_t>(2, kTableSize / selection.size());
  bool is_thinned = shortlist.frontier() < kInfinity;
  for (auto& candidates : selection) {
    if (candidates.size() <= most) continue;
    for (size_t i = 0; i < most; ++i) candidates[i] = candidates[i * candidates.size() / most];
    candidates.resize(most);
    is_thinned = true;
  }
  const auto improve = [&] {
    for (int round = 0; round < 2 && best.cost > best.lower_bound; ++round) {
      const Plan ordered = order_on_table(errands, selection, effort / (1 + is_thinned), budget);
      best.keep_better(ordered);
      if (!is_thinned) break;
      best.keep_better(choose_for_order(errands, ordered.visits, budget));
      for (const auto [stop, candidate] : best.visits) selection[stop].push_back(candidate);
    }
  };
  finishes(improve, [&] { return best.cost < kInfinity; });
  return best;
}

}  // namespace byway
