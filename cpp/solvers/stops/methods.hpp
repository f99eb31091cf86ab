// The methods for routes with stops. The file of each says how it works.
#pragma once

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

// An ExactMethod.
void gsp(const Errands& errands, const Selection& selection, const Budget& budget, Plan& best);

constexpr uint32_t kMaxLessStops = 64;

// How many stages the precedence allows; counting ends at `most`.
size_t count_stages(const Precedence& precedence, size_t most);

// An ExactMethod, if it returns true. A level with more than `beam` stages keeps only that many of
// the most promising, which makes it a heuristic.
bool less(const Errands& errands, const Selection& selection, size_t beam, const Budget& budget,
          Plan& best);

// Always on to the nearest open stop. It can run into a dead end, and then has no route though one
// may exist.
Plan greedy_plan(const Errands& errands, const Selection& selection, const Budget& budget);

Plan search_locally(const Errands& errands, double effort, const Budget& budget);

}  // namespace byway
