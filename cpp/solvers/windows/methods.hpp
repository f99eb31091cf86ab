// The methods for stops under a clock. The file of each says how it works.
#pragma once

#include "solvers/windows/timed_legs.hpp"

namespace byway {

TimedPlan timed_product(const TimeWindowProblem& problem, bool uses_potentials,
                        const Budget& budget);

constexpr size_t kMaxOrderedStops = 64;

// Annealing with this effort gives the first route. No pass begins that would take it past
// `max_work`, nor any with more stops than the above.
TimedPlan timed_orders(const TimeWindowProblem& problem, double effort, double max_work,
                       const Budget& budget);

// It improves `best`, if it can.
void anneal(TimedLegs& legs, double effort, const Budget& budget, Plan& best);

}  // namespace byway
