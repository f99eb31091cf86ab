// Stops in the best order, by level sweeping (Rice, 6.4.2 and 7.6.2).
//
// A *stage* is a set of stops that have been made, and a level holds the stages of one size. Each
// sweep carries as many stages as a row has lanes, from all candidates to all candidates. Costs are
// kept at the candidates only, so memory is the number of stages times that of candidates.
#pragma once

#include "solvers/stops/errands.hpp"

namespace byway {

constexpr uint32_t kMaxLessStops = 64;

// How many stages the precedence allows; counting ends at `most`.
size_t count_stages(const Precedence& precedence, size_t most);

// An ExactMethod, if it returns true. A level with more than `beam` stages keeps only that many of
// the most promising, which makes it a heuristic.
bool less(const Errands& errands, const Selection& selection, size_t beam, const Budget& budget,
          Plan& best);

}  // namespace byway
