// Stops in a fixed order: the dynamic programme of Rice, chapter 5, with one sweep for each stop.
#pragma once

#include "solvers/stops/errands.hpp"

namespace byway {

// An ExactMethod.
void gsp(const Errands& errands, const Selection& selection, const Budget& budget, Plan& best);

}  // namespace byway
