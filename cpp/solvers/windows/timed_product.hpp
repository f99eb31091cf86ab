// The search on the product of the roads and the stops made, under a clock. Source: Rice,
// "Algorithms for Constrained Route Planning in Road Networks", section 6.3.
//
// Earlier is never worse, so one label for each state is enough. The thesis searches from both
// ends; the moment of the end is not known, so this search runs forward only, and can use A*
// potentials instead.
#pragma once

#include "solvers/windows/time_window_problem.hpp"

namespace byway {

TimedPlan timed_product(const TimeWindowProblem& problem, bool uses_potentials,
                        const Budget& budget);

}  // namespace byway
