// Errands with many stops: the local search of tours, on a table of the likeliest candidates. The
// order that it finds then gets the best of all candidates.
#pragma once

#include "solvers/stops/errands.hpp"

namespace byway {

Plan search_locally(const Errands& errands, double effort, const Budget& budget);

}  // namespace byway
