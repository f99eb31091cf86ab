// A quick route to hold while a slow method runs: always on to the nearest open stop (Rice, 7.4.4).
#pragma once

#include "solvers/stops/errands.hpp"

namespace byway {

// It can run into a dead end, and then has no route though one may exist.
Plan greedy_plan(const Errands& errands, const Selection& selection, const Budget& budget);

}  // namespace byway
