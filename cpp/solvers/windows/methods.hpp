// The methods for stops under a clock. The file of each says how it works.
#pragma once

#include "solvers/windows/timed_legs.hpp"

namespace byway {

// Only under a priced clock does the plan have its legs.
TimedPlan timed_product(const TimeWindowProblem& problem, bool uses_potentials,
                        const Budget& budget);

constexpr size_t kMaxOrderedStops = 64;

// For a clock that is not priced. Annealing with this effort gives the first route. No pass begins
// that would take it past `max_work`, nor any with more stops than the above.
TimedPlan timed_orders(const TimeWindowProblem& problem, double effort, double max_work,
                       const Budget& budget);

// It improves `best`, if it can.
void anneal(TimedLegs& legs, double effort, const Budget& budget, Plan& best);

// For a priced clock. The plan has its legs.
TimedPlan cheap_orders(const TimeWindowProblem& problem, double effort, const Budget& budget);

// Where the cost is time. Gives the plan its legs, once it has taken the least driving that it can
// find, that ends no later and that costs no more.
void spare_driving(const TimeWindowProblem& problem, const Budget& budget, TimedPlan& plan);

// The best route that makes each stop of a sequence at its only candidate, or passes it. It is
// empty if there is none.
Route timed_route(TimeWindowProblem problem, Method method, bool passes, const Budget& budget);

}  // namespace byway
