// A time-window problem with the roads taken out: a few candidates for each stop, and the trips
// between them. Each trip is searched when it is first needed, and serves for as long as its roads
// stay the same.
#pragma once

#include "solvers/windows/time_window_problem.hpp"

namespace byway {

class TimedLegs {
 public:
  TimedLegs(const TimeWindowProblem& problem, const Budget& budget);

  // The sites are numbered as in FlatSites; an open end has a number too.
  uint32_t size() const { return flat.end() + 1; }
  uint32_t stop_of(uint32_t site) const { return flat.choices[site].stop; }

  // At any hour; kInfinity if there is no way.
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
  Plan plan_of(Span<uint32_t> order);

  size_t searches() const { return searches_; }

  const TimeWindowProblem& problem;
  // No route ends before the first; none by way of a candidate that was left out, before the
  // second.
  Moment bound = 0, bound_of_others = kInfinity;
  const FlatSites flat;

 private:
  // Any trip between its sites that lies within `from` and `until` takes this long.
  struct KnownTrip {
    Moment from, until, duration;
  };

  Selection select(const Budget& budget);
  Moment search(uint32_t from, uint32_t to, Moment now);

  std::vector<Moment> least_;
  TimedRouter router_;
  std::unordered_map<uint64_t, std::vector<KnownTrip>> trips_;
  size_t searches_ = 0;
};

}  // namespace byway
