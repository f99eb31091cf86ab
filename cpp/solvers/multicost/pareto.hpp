// One path for each undominated vector of costs: A* in lexicographic order, as in BOA* and
// NAMOA*dr.
#pragma once

#include "solvers/multicost/criteria.hpp"

namespace byway {

// Adds the paths to `front` as it finds them, so that it holds a part of them if the budget ends.
// With `epsilon`, a path is left out if one that was found is within 1 + epsilon of it in every
// cost.
void pareto_front(Criteria& criteria, double epsilon, const Budget& budget,
                  std::vector<Leg>& front);

}  // namespace byway
