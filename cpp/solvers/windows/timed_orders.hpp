// Dynamic programming over the sets of stops, with the earliest moment for each set and last site.
// Source: Dumas, Desrosiers, Gélinas and Solomon, "An Optimal Algorithm for the Traveling Salesman
// Problem with Time Windows". A state goes once a required stop is out of reach from it, or the
// best route cannot be beaten. Each pass keeps only so many states of each size, and the next is
// wider; one that drops none that mattered is a proof.
#pragma once

#include "solvers/windows/timed_legs.hpp"

namespace byway {

constexpr size_t kMaxOrderedStops = 64;

// Annealing with this effort gives the first route. No pass begins that would take it past
// `max_work`, nor any with more stops than the above.
TimedPlan timed_orders(const TimeWindowProblem& problem, double effort, double max_work,
                       const Budget& budget);

}  // namespace byway
