// A good order, and a good choice of candidates, for more stops than an exact method can take.
//
// Iterated local search: shake the route, descend with three-opt, choose the best candidates for
// the new order, and keep the result unless it is much worse. The number of shakes follows from the
// number of stops, so the answer does not depend on the machine unless the time runs out.
#pragma once

#include "solvers/tours/cost_table.hpp"

namespace byway {

// `effort` scales the number of shakes. The tour has no lower bound yet.
Tour local_search(const CostTable& table, double effort, const Budget& budget);

}  // namespace byway
