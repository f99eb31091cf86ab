// Simulated annealing over the order of a time-window problem's stops, and their candidates. It
// runs on a table of estimated travel times, with a penalty for lateness. Each result is then
// routed under the clock, which corrects the estimates for the next round.
#pragma once

#include "solvers/windows/timed_legs.hpp"

namespace byway {

// It improves `best`, if it can.
void anneal(TimedLegs& legs, double effort, const Budget& budget, Plan& best);

}  // namespace byway
