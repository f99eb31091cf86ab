// A lower bound on the end of a route that has made some of its stops. Only a stop lifts turn
// rules, so the least way between two sites may lead through others.
#pragma once

#include "solvers/windows/timed_legs.hpp"

namespace byway {

class CompletionBound {
 public:
  CompletionBound(const TimedLegs& legs, const Budget& budget);

  // If all stops in `left` must be made; kInfinity if that cannot be done before `enough`.
  Moment end(uint64_t left, uint32_t site, Moment now, Moment enough) const;

  // Those of `left` that could each be made, with the end in time.
  uint64_t within_reach(uint64_t left, uint32_t site, Moment now) const;
  Moment to_end(uint32_t site) const { return to_stop(site, count_); }

 private:
  struct Task {
    Moment opens, deadline, duration, to_end = kInfinity;
    std::vector<std::pair<Moment, uint64_t>> entries;  // from each stop that can come just before
  };

  Moment to_stop(uint32_t site, uint32_t stop) const {
    return least_[size_t(site) * (count_ + 1) + stop];
  }
  Moment entry(uint32_t stop, uint64_t left, uint32_t site) const;

  const TimeWindowProblem& problem_;
  const uint32_t count_;
  std::vector<Moment> least_;  // from each site to each stop, and to the end
  std::vector<Task> tasks_;    // the end is the last
  std::vector<uint32_t> by_opening_, by_deadline_;
};

// For any number of stops: each is entered by its shortest leg, in the order in which they open.
Moment earliest_end(const TimedLegs& legs);

}  // namespace byway
