// Runs an exact method on ever longer shortlists, until no candidate that is left out could help.
//
// The thesis prunes once, by the cost of a greedy route. Solving a short list first gives a far
// lower cost to prune by, and a good route to fall back on when the time runs out.

#include "solvers/stops/methods.hpp"
#include "solvers/stops/shortlist.hpp"

namespace byway {

Distance needed_below(const Errands& errands, const Plan& best, double epsilon) {
  if (errands.is_orienteering &&
      best.is_beaten_by(errands.prize_of(UINT64_MAX), errands.cost_limit)) {
    return errands.cost_limit + 1;
  }
  if (best.cost >= kInfinity) return errands.cost_limit + 1;
  return epsilon > 0 ? std::min(best.cost, Distance(double(best.cost) / (1 + epsilon)) + 1)
                     : best.cost;
}

Plan solve_by_widening(const Errands& errands, double epsilon, Pruning pruning,
                       const Budget& budget, const ExactMethod& method) {
  // A run has a fixed cost of a few candidates a stop, so shorter lists are no quicker. Runs for a
  // sequence are cheap beside the growing of the list, so it takes smaller strides.
  const size_t first_per_stop = errands.is_sequence ? 6 : 4, growth = errands.is_sequence ? 2 : 4;
  constexpr uint32_t kStopsWorthAGreedyRoute = 9;
  Plan best;
  size_t runs = 0;
  Distance searched_below = kInfinity;
  try {
    Shortlist shortlist(errands, budget);
    while (!shortlist.covers_all_stops() && shortlist.take_next(errands.cost_limit + 1)) {
      if (errands.is_orienteering && shortlist.size() > 100 * errands.stop_count()) break;
    }
    if (!errands.is_orienteering) {
      best.lower_bound = shortlist.covers_all_stops() ? shortlist.bound() : kInfinity;
      if (best.lower_bound >= kInfinity) return best;
    }
    if (pruning != Pruning::kCandidates ||
        (!errands.is_sequence && errands.stop_count() >= kStopsWorthAGreedyRoute)) {
      best.keep_better(greedy_plan(errands, shortlist.selection(), budget));
    }
    if (pruning == Pruning::kNone) {
      const auto all = [](auto* stop) {
        return to_vector(ids_below<uint32_t>(stop->sites.size()));
      };
      method(to_vector(errands.stops, all), best);
      best.lower_bound = best.cost;
      return best;
    }
    for (size_t wanted = std::max(shortlist.size(), first_per_stop * errands.stop_count());;
         wanted *= growth) {
      const size_t before = shortlist.size();
      const Distance limit = needed_below(errands, best, epsilon);
      while (shortlist.size() < wanted && shortlist.take_next(limit)) continue;
      if (runs == 0 || shortlist.size() > before) {
        method(shortlist.selection(), best);
        if (pruning == Pruning::kCorridor) searched_below = limit;
      }
      ++runs;
      const bool is_done = shortlist.frontier() >= needed_below(errands, best, epsilon);
      if (errands.is_orienteering) {
        best.lower_bound = is_done ? best.cost : 0;
      } else {
        best.lower_bound =
            std::max(best.lower_bound, std::min({best.cost, shortlist.frontier(), searched_below}));
      }
      if (is_done) return best;
    }
  } catch (const Stopped& stopped) {
    const bool is_refusal = stopped.cause == StopCause::kMemory && runs == 0;
    if (stopped.cause == StopCause::kCancelled || is_refusal || best.cost >= kInfinity) throw;
  }
  return best;
}

}  // namespace byway
