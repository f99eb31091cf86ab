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

enum class Pruning {
  kNone,  // one run on all candidates
  kCandidates,
  kCorridor,  // the method also keeps to the vertices whose detour is below needed_below()
};

// Only candidates with a detour below this are needed to come within epsilon of the best route.
Distance needed_below(const Errands& errands, const Plan& best, double epsilon);

// Within 1 + epsilon of the best. If the budget ends, the plan is the best so far; lack of memory
// for the very first run is thrown instead.
Plan solve_by_widening(const Errands& errands, double epsilon, Pruning pruning,
                       const Budget& budget, const ExactMethod& method);

}  // namespace byway
