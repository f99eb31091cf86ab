// What is asked of public transport, beyond one journey and tables. The file of each says how.
#pragma once

#include "solvers/reach/methods.hpp"
#include "transit/transit.hpp"

namespace byway {

// A journey from the start to each stop in turn, and on to the end.
struct Outing {
  std::vector<Spot> start, end;   // there is no end if that is empty
  std::vector<Runs<Spot>> stops;  // the spots of each candidate
  std::vector<Stay> stays;        // in real time
  std::vector<std::pair<uint32_t, uint32_t>> precedence;
  bool is_sequence;
};

struct OutingPlan {
  std::optional<TransitRoute> route;
  std::vector<std::pair<uint32_t, uint32_t>> visits;  // each stop, with its candidate
  bool is_proven = true;
};

OutingPlan plan_outing(const Transit& transit, const Clock& clock, const Outing& outing,
                       bool leaves_late, const Budget& budget);

// The next few, or under a backward clock the last few. No other leaves later and ends sooner.
std::vector<Journey> successive_journeys(const Transit& transit, const Clock& clock,
                                         Span<Spot> from, Span<Spot> to, size_t count,
                                         const Budget& budget);

// The limits are seconds, and rise.
Isochrone find_isochrone(const Transit& transit, const Clock& clock, const Runs<Spot>& origins,
                         Span<double> limits, const Budget& budget);

// The same view and calendar, from a moment in real time.
inline Clock facing(const Transit& transit, const Clock& clock, Direction direction,
                    Moment moment) {
  return {transit.walks->view, clock.calendar, moment, direction};
}

}  // namespace byway
