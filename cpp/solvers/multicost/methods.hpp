// The methods for several costs at once. The file of each says how it works.
#pragma once

#include "solvers/multicost/incumbent.hpp"

namespace byway {

// If the budget ends, `best` holds what has been found and proven.
void label_search(Criteria& criteria, Incumbent& best, const Budget& budget);

void partition_search(Criteria& criteria, Incumbent& best, const Budget& budget);

// Adds the paths to `front` as it finds them, so that it holds a part of them if the budget ends.
// With `epsilon`, a path is left out if one that was found is within 1 + epsilon of it in every
// cost.
void pareto_front(Criteria& criteria, double epsilon, const Budget& budget,
                  std::vector<Leg>& front);

// The least total that a path with this one covers.
inline Distance covered_from(Distance total, double factor) {
  return std::min(total, Distance(std::ceil(double(total) / factor)));
}

// Adds to `front` what it takes to cover the paths that cost less than `below` in the second cost.
void cover_front(Criteria& criteria, double factor, Distance below, const Budget& budget,
                 std::vector<Leg>& front);

}  // namespace byway
