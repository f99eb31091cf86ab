// A time-window problem with the roads taken out: a few candidates for each stop, and the trips
// between them. Each trip is searched when it is first needed, and serves for as long as its roads
// stay the same.
#pragma once

#include "solvers/windows/time_window_problem.hpp"

namespace byway {

class TimedLegs {
 public:
  TimedLegs(const TimeWindowProblem& of, const Budget& budget)
      : problem(of),
        flat(problem, select(budget)),
        router_(problem.clock, Method::kHierarchy, budget) {
    const Clock& clock = problem.clock;
    const size_t count = flat.sites.size();
    budget.check_memory(32.0 * double(size()) * size());
    least_.resize(size_t(size()) * size());
    if (clock.beats_view()) {
      const Bounds bounds(clock, false, budget);
      for (size_t to = 1; to < count; ++to) {
        budget.check();
        TimedPotential potential(bounds, std::span(&flat.sites[to], 1));
        for (size_t from = 0; from < count; ++from)
          least_[from * size() + to] = potential.least(flat.sites[from]);
      }
      return;
    }
    std::vector<double> seconds(count * count);
    matrix_costs(clock.view, Method::kHierarchy, flat.sites, flat.sites, budget, seconds.data());
    for (size_t cell = 0; cell < seconds.size(); ++cell) {
      least_[cell / count * size() + cell % count] =
          std::isinf(seconds[cell]) ? kInfinity : clock.ticks_of(seconds[cell]);
    }
  }

  // The sites are numbered as in FlatSites; an open end has a number too.
  uint32_t size() const { return flat.end() + 1; }
  uint32_t stop_of(uint32_t site) const { return flat.choices[site].stop; }

  // The least travel time at any hour; kInfinity if there is no way.
  Moment least(uint32_t from, uint32_t to) const { return least_[size_t(from) * size() + to]; }
  bool are_exact() const { return problem.clock.schedules.empty(); }

  Moment arrive(uint32_t from, uint32_t to, Moment now) {
    const Moment bound = least(from, to);
    if (are_exact() || bound >= kInfinity || now >= kInfinity || (to == flat.end() && !problem.end))
      return std::min(now + bound, kInfinity);
    return search(from, to, now);
  }
  Moment leave(uint32_t site, Moment now) const {
    return problem.stays[stop_of(site)].leave(flat.choices[site].candidate, now);
  }

  // The plan that visits these sites in order, if it is in time.
  Plan plan_of(Span<uint32_t> order) {
    Plan plan;
    Moment now = problem.clock.departure;
    uint32_t at = 0;
    uint64_t made = 0;
    for (const uint32_t site : order) {
      now = leave(site, arrive(at, site, now));
      at = site;
      plan.visits.push_back(flat.choices[site]);
      made |= uint64_t{1} << stop_of(site) % 64;
    }
    now = arrive(at, flat.end(), now);
    return now > problem.cost_limit ? Plan{} : Plan{plan.visits, now, 0, problem.prize_of(made)};
  }

  size_t searches() const { return searches_; }

  const TimeWindowProblem& problem;
  // No route ends before `bound`, and none through a candidate that was left out ends before
  // `bound_of_others`.
  Moment bound = 0, bound_of_others = kInfinity;
  const FlatSites flat;

 private:
  // Any trip between its sites that lies within `from` and `until` takes this long.
  struct KnownTrip {
    Moment from, until, duration;
  };

  // For each stop, the candidates through which a route with no other stop could end first.
  Selection select(const Budget& budget) {
    constexpr size_t kSites = 256;
    const Clock& clock = problem.clock;
    const size_t most = std::max<size_t>(2, kSites / std::max(1u, problem.stop_count()));
    const Bounds bounds(clock, true, budget);
    const Site start = problem.start.without_heading();
    const Site end = problem.end.value_or(start).without_heading();
    TimedPotential from_start(bounds, std::span(&start, 1), nullptr, kBackward),
        to_end(bounds, std::span(&end, 1));
    Selection selection(problem.stop_count());
    Poll poll(budget);
    for (uint32_t stop = 0; stop < selection.size(); ++stop) {
      std::vector<std::pair<Moment, uint32_t>> ends;
      const auto& sites = problem.stops[stop]->sites;
      for (uint32_t i = 0; i < sites.size(); ++i) {
        poll(16);
        const Moment left =
            problem.stays[stop].leave(i, clock.departure + from_start.least(sites[i]));
        const Moment ended = left + (problem.end ? to_end.least(sites[i]) : 0);
        if (ended <= problem.cost_limit) ends.emplace_back(ended, i);
      }
      std::ranges::sort(ends);
      if (!problem.is_orienteering)
        bound = std::max(bound, ends.empty() ? kInfinity : ends[0].first);
      if (ends.size() > most) bound_of_others = std::min(bound_of_others, ends[most].first);
      for (size_t i = 0; i < std::min(most, ends.size()); ++i)
        selection[stop].push_back(ends[i].second);
    }
    return selection;
  }

  Moment search(uint32_t from, uint32_t to, Moment now) {
    constexpr size_t kMaxTrips = 16;
    auto& trips = trips_[uint64_t(from) << 32 | to];
    for (const KnownTrip& trip : trips) {
      if (trip.from <= now && now + trip.duration <= trip.until) return now + trip.duration;
    }
    ++searches_;
    const Moment arrival = router_.arrive(flat.sites[from], flat.sites[to], now);
    if (arrival >= kInfinity) return kInfinity;
    auto [first, last] = router_.validity_interval();
    if (arrival > last) {
      first = now;
      last = arrival;
    }
    if (trips.size() == kMaxTrips) trips.pop_back();
    trips.insert(trips.begin(), {first, last, arrival - now});
    return arrival;
  }

  std::vector<Moment> least_;
  TimedRouter router_;
  std::unordered_map<uint64_t, std::vector<KnownTrip>> trips_;
  size_t searches_ = 0;
};

}  // namespace byway
