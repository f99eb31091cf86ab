// Errands under a clock. The cost of a plan is the moment at which it ends.
#pragma once

#include "clock/timed_router.hpp"
#include "solvers/stops/errands.hpp"

namespace byway {

struct TimeWindowProblem : Errands {
  const Clock& clock;
  Span<Stay> stays;
};

struct TimedPlan : Plan {
  // Where there is no route: a stop that the best attempt could not make in time.
  uint32_t missed = kNone;
  bool is_proven = false;
};

// Of the stops that are not made, that which must begin first.
inline uint32_t most_urgent(const TimeWindowProblem& problem, auto&& is_made) {
  uint32_t found = kNone;
  for (uint32_t stop = 0; stop < problem.stop_count(); ++stop) {
    if (!is_made(stop) &&
        (found == kNone || problem.stays[stop].deadline() < problem.stays[found].deadline()))
      found = stop;
  }
  return found;
}

}  // namespace byway
