// A good order, and a good choice of candidates, for more stops than an exact method can take.
//
// Iterated local search: perturb the route (a *kick*), descend with three-opt, choose the best
// candidates for the new order, and keep the result unless it is much worse. The number of kicks
// follows from the number of stops, so the answer does not depend on the machine unless the time
// runs out.
#pragma once

#include "solvers/tours/cost_table.hpp"

namespace byway {

// `effort` scales the number of kicks. The tour has no lower bound yet.
Tour local_search(const CostTable& table, double effort, const Budget& budget);

}  // namespace byway
