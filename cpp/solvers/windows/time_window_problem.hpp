// Errands under a clock, in the clock's direction. A cost is that of a Traveller.
#pragma once

#include "clock/timed_router.hpp"
#include "solvers/stops/road_product.hpp"

namespace byway {

struct TimedPlan : Plan {
  bool is_proven = false;
  Route legs = {};  // in the order of travel
};

struct TimeWindowProblem : Itinerary {
  // `limit` is in the user's units, and counts in orienteering.
  TimeWindowProblem(const Errands& errands, const Clock& of, std::vector<Stay> given, double limit)
      : Itinerary{errands}, clock(of), stays(std::move(given)) {
    cost_limit = clock.is_priced ? kInfinity - 1 : clock.last;
    if (is_orienteering)
      cost_limit = std::min(cost_limit, Traveller(view, &clock, kForward).cost_within(limit));
    if (clock.direction == kBackward) {
      has_start = end || stops.empty();  // an open end is an open start to a backward clock
      end = std::exchange(start, end.value_or(start));
      std::swap(precedence.earlier, precedence.later);
      for (Stay& stay : stays) stay = stay.under(clock);
    }
    std::vector<std::pair<uint32_t, uint32_t>> chain;
    for (uint32_t stop = 1; is_sequence && stop < stop_count(); ++stop)
      chain.emplace_back(stop - 1, stop);
    if (is_sequence) precedence = {stop_count(), chain};
    if (is_reversed()) std::ranges::reverse(stops), std::ranges::reverse(stays);
  }

  // Whether the stops are numbered from the user's last.
  bool is_reversed() const { return is_sequence && clock.direction == kBackward; }

  std::vector<Call> calls_of(Span<Choice> visits) const {
    std::vector<Call> calls;
    for (const auto [stop, candidate] : visits) calls.push_back({&stays[stop], candidate});
    return calls;
  }

  // Gives the plan its legs, one after the other.
  Progress drive(TimedRouter& router, TimedPlan& plan) const {
    std::vector<Site> sites = {has_start ? start : site_of(plan.visits[0])};
    for (const Choice visit : plan.visits) sites.push_back(site_of(visit));
    if (end || sites.size() == 1) sites.push_back(end.value_or(start));
    const Progress ended = router.through(sites, calls_of(plan.visits), false, plan.legs);
    if (!has_start) plan.legs.pop_back();
    return ended;
  }

  const Clock& clock;
  std::vector<Stay> stays;
};

}  // namespace byway
