// A time-window problem with the roads taken out: a few candidates for each stop, and the trips
// between them. Each trip is searched when it is first needed, and serves for as long as its roads
// stay the same.
#pragma once

#include "solvers/windows/time_window_problem.hpp"

namespace byway {

class TimedLegs {
 public:
  // The clock is not priced. The candidates of `known` are the first of their stops.
  TimedLegs(const TimeWindowProblem& of, Span<Choice> of_known, const Budget& budget)
      : problem(of),
        known(of_known),
        flat(problem, select(budget)),
        router_(problem.clock, Method::kHierarchy, budget) {
    const Clock& clock = problem.clock;
    budget.check_memory(40.0 * double(size()) * size());
    if (!clock.view.weighted().filter.is_awake()) {
      least_ = table_of(clock.view, budget);
      for (Moment& cell : least_) cell = cell >= kInfinity ? cell : clock.ticks(cell);
    } else {
      least_.resize(size_t(size()) * size());
      const Bounds bounds(clock, false, budget);
      for (size_t to = 1; to < flat.sites.size(); ++to) {
        budget.check();
        TimedPotential potential(bounds, std::span(&flat.sites[to], 1), clock.direction);
        for (size_t from = 0; from < flat.sites.size(); ++from)
          least_[from * size() + to] = potential.least(flat.sites[from]);
      }
    }
    if (!problem.has_start) std::fill_n(least_.begin(), size(), 0);
  }

  // What a plan costs: the moment at which it ends, its time on the road, or its prices.
  enum Aim { kEnd, kDriving, kPrices } aim = kEnd;
  const TimeWindowProblem* priced = nullptr;
  std::vector<Distance> prices;  // of each leg; if time counts too, what preferences add to that

  void aim_at_prices(const TimeWindowProblem& of, const Budget& budget) {
    aim = kPrices, priced = &of, prices = table_of(of.clock.view, budget);
    if (!of.clock.counts_time) return;
    const auto times = table_of(of.clock.time, budget);
    for (size_t i = 0; i < prices.size(); ++i)
      prices[i] = of.clock.ticks(prices[i] - std::min(prices[i], times[i]));
  }

  // The sites are numbered as in FlatSites; an open end has a number too.
  uint32_t size() const { return flat.end() + 1; }
  uint32_t stop_of(uint32_t site) const { return flat.choices[site].stop; }

  // The least travel time at any hour; kInfinity if there is no way.
  Moment least(uint32_t from, uint32_t to) const { return least_[size_t(from) * size() + to]; }
  bool are_exact() const { return problem.clock.schedules.empty(); }

  Moment arrive(uint32_t from, uint32_t to, Moment now) {
    const Moment bound = least(from, to);
    if (are_exact() || bound >= kInfinity || now >= kInfinity ||
        (to == flat.end() && !problem.end) || (from == 0 && !problem.has_start))
      return std::min(now + bound, kInfinity);
    return search(from, to, now);
  }
  Moment leave(uint32_t site, Moment now) const {
    return problem.stays[stop_of(site)].leave(flat.choices[site].candidate, now);
  }

  // The plan that visits these sites in order, if it is in time.
  Plan plan_of(Span<uint32_t> order) {
    Plan plan{{}, 0, 0, 0, problem.clock.departure};
    uint64_t made = 0;
    for (uint32_t i = 0, at = 0; at != flat.end() && plan.end < kInfinity; ++i) {
      const uint32_t site = i < order.size() ? order[i] : flat.end();
      const Moment arrival = arrive(at, site, plan.end);
      plan.cost += aim == kPrices ? prices[size_t(at) * size() + site] : arrival - plan.end;
      plan.end = (at = site) == flat.end() ? arrival : leave(site, arrival);
      if (site == flat.end()) break;
      plan.visits.push_back(flat.choices[site]);
      made |= uint64_t{1} << stop_of(site) % 64;
    }
    plan.prize = problem.prize_of(made);
    if (aim == kEnd) plan.cost = plan.end;
    if (priced && priced->clock.counts_time) plan.cost += plan.end;
    return plan.end > problem.cost_limit || (priced && plan.cost > priced->cost_limit) ? Plan{}
                                                                                       : plan;
  }

  size_t searches() const { return searches_; }

  const TimeWindowProblem& problem;
  const Span<Choice> known;
  // No route ends before `bound`, and none through a candidate that was left out ends before
  // `bound_of_others`.
  Moment bound = 0, bound_of_others = kInfinity;
  const FlatSites flat;

 private:
  // Any trip between its sites that lies within `from` and `until` takes this long.
  struct KnownTrip {
    Moment from, until, duration;
  };

  // Without a clock, in the clock's direction. An open end costs nothing to reach.
  std::vector<Distance> table_of(const View& view, const Budget& budget) const {
    const size_t count = flat.sites.size();
    std::vector<double> values(count * count);
    matrix_costs(view, Method::kHierarchy, flat.sites, flat.sites, budget, values.data());
    std::vector<Distance> table(size_t(size()) * size());
    for (size_t cell = 0; cell < values.size(); ++cell) {
      const size_t row = cell / count, column = cell % count;
      table[problem.clock.direction == kForward ? row * size() + column : column * size() + row] =
          std::isinf(values[cell]) ? kInfinity : view.weighted().cost.scale.units(values[cell]);
    }
    return table;
  }

  // For each stop, the candidates through which a route with no other stop could end first; or once
  // a route is known, drive least.
  Selection select(const Budget& budget) {
    constexpr size_t kSites = 256;
    const Clock& clock = problem.clock;
    const size_t most = std::max<size_t>(2, kSites / std::max(1u, problem.stop_count()));
    const Bounds bounds(clock, true, budget);
    const Site end = problem.end.value_or(problem.start);
    TimedPotential from_start(bounds, std::span(&problem.start, 1), opposite(clock.direction)),
        to_end(bounds, std::span(&end, 1), clock.direction);
    Selection selection(problem.stop_count());
    for (const auto [stop, candidate] : known) selection[stop].push_back(candidate);
    Poll poll(budget);
    for (uint32_t stop = 0; stop < selection.size(); ++stop) {
      std::vector<std::pair<Moment, uint32_t>> ends;
      const auto& sites = problem.stops[stop]->sites;
      for (uint32_t i = 0; i < sites.size(); ++i) {
        poll(16);
        const Moment there = problem.has_start ? from_start.least(sites[i]) : 0;
        const Moment back = problem.end ? to_end.least(sites[i]) : 0;
        const Moment ended = problem.stays[stop].leave(i, clock.departure + there) + back;
        if (ended <= problem.cost_limit && !std::ranges::count(selection[stop], i))
          ends.emplace_back(known.empty() ? ended : there + back, i);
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
    router_.forget();
    const Moment arrival = router_.arrive(flat.sites[from], flat.sites[to], {now, now}).cost;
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
