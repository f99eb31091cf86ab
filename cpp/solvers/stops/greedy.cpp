// A quick route to hold while a slow method runs: always on to the nearest open stop (Rice, 7.4.4).
#include "ch/query/ch_potential.hpp"
#include "solvers/stops/methods.hpp"

namespace byway {

Plan greedy_plan(const Errands& errands, const Selection& selection, const Budget& budget) {
  const auto hierarchy = errands.view.hierarchy(budget);
  const WeightedGraph& weighted = errands.view.weighted();
  std::optional<ChPotential> to_end;
  if (errands.end) to_end.emplace(weighted, *hierarchy, kForward, *errands.end, budget);
  const auto rest_from = [&](const Site& site) { return to_end ? (*to_end)(site) : 0; };

  Plan plan;
  Distance spent = 0;
  Site here = errands.start;
  std::vector<char> is_made(errands.stop_count());
  while (plan.visits.size() < errands.stop_count()) {
    budget.check();
    ChPotential from_here(weighted, *hierarchy, kBackward, here, budget);
    Distance least = kInfinity;
    Choice next{};
    for (uint32_t stop = 0; stop < errands.stop_count(); ++stop) {
      const auto was_made = [&](uint32_t earlier) { return is_made[earlier]; };
      if (is_made[stop] || (errands.is_sequence && stop != plan.visits.size()) ||
          !std::ranges::all_of(errands.precedence.earlier[stop], was_made)) {
        continue;
      }
      for (const uint32_t candidate : selection[stop]) {
        const Site& site = errands.site_of({stop, candidate});
        const Distance leg = from_here(site);
        if (leg < least && spent + leg + rest_from(site) <= errands.cost_limit)
          least = leg, next = {stop, candidate};
      }
    }
    if (least == kInfinity) break;
    spent += least;
    here = errands.site_of(next);
    is_made[next.stop] = true;
    plan.visits.push_back(next);
    if (errands.is_orienteering) plan.prize += errands.prizes[next.stop];
  }
  const bool is_whole = errands.is_orienteering || plan.visits.size() == errands.stop_count();
  if (is_whole && spent + rest_from(here) <= errands.cost_limit)
    plan.cost = spent + rest_from(here);
  return plan;
}

}  // namespace byway
