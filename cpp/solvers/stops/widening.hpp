// Runs an exact method on ever longer shortlists, until no candidate that is left out could help.
//
// The thesis prunes once, by the cost of a greedy route. Solving a short list first gives a far
// lower cost to prune by, and a good route to fall back on when the time runs out.
#pragma once

#include <functional>

#include "solvers/stops/errands.hpp"

namespace byway {

// Replaces `best` if the selection holds a better route. May also do so before it throws.
using ExactMethod = std::function<void(const Selection& selection, Plan& best)>;

// Within 1 + epsilon of the best. Without `prunes`, there is one run on all candidates. If the
// budget ends, the plan is the best so far; lack of memory for the very first run is thrown
// instead.
Plan solve_by_widening(const Errands& errands, double epsilon, bool prunes, const Budget& budget,
                       const ExactMethod& method);

}  // namespace byway
