// The path with the lowest score, by a search of the whole graph with exact lower bounds.
#pragma once

#include "solvers/multicost/incumbent.hpp"

namespace byway {

// If the budget ends, `best` holds what has been found and proven.
void label_search(Criteria& criteria, Incumbent& best, const Budget& budget);

}  // namespace byway
