// Dynamic programming over the sets of stops, with the earliest moment for each set and last site.
// Source: Dumas, Desrosiers, Gélinas and Solomon, "An Optimal Algorithm for the Traveling Salesman
// Problem with Time Windows". A state is pruned once a required stop is out of reach from it, or
// the best route cannot be beaten. Each pass is a beam search, wider than the last. A pass that
// drops no state that mattered is a proof.
#pragma once

#include "solvers/windows/time_window_problem.hpp"

namespace byway {

constexpr size_t kMaxOrderedStops = 64;

// Annealing with this effort gives the first route. No pass begins that would take it past
// `max_work`, nor any with more stops than the above.
TimedPlan timed_orders(const TimeWindowProblem& problem, double effort, double max_work,
                       const Budget& budget);

}  // namespace byway
