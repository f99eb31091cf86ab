// Errands under a clock. The cost of a plan is the moment at which it ends.
#pragma once

#include "clock/timed_router.hpp"
#include "solvers/stops/errands.hpp"

namespace byway {

struct Agenda : Errands {
  const Clock& clock;
  Span<Stay> stays;
};

struct TimedPlan : Plan {
  // Where there is no route: a stop that the best attempt could not make in time.
  uint32_t missed = kNone;
  bool is_proven = false;
};

// Of the stops that are not made, that which must begin first.
inline uint32_t most_urgent(const Agenda& agenda, auto&& is_made) {
  uint32_t found = kNone;
  for (uint32_t stop = 0; stop < agenda.stop_count(); ++stop) {
    if (!is_made(stop) &&
        (found == kNone || agenda.stays[stop].deadline() < agenda.stays[found].deadline()))
      found = stop;
  }
  return found;
}

}  // namespace byway
