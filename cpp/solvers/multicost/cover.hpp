// Undominated paths that cover a front of two costs within a factor, without listing that front.
//
// What the paths so far leave uncovered is a row of boxes. One search, for the weighted sum along
// the chord over a box, mostly finds a path in it or shows that there is none. Only where the front
// bends away from the chord are labels needed.
#pragma once

#include "solvers/multicost/criteria.hpp"

namespace byway {

// The least total that a path with this one covers.
inline Distance covered_from(Distance total, double factor) {
  return std::min(total, Distance(std::ceil(double(total) / factor)));
}

// Adds to `front` what it takes to cover the paths that cost less than `below` in the second cost.
void cover_front(Criteria& criteria, double factor, Distance below, const Budget& budget,
                 std::vector<Leg>& front);

}  // namespace byway
