// The methods for several costs at once. The file of each says how it works.
#pragma once

#include "solvers/multicost/incumbent.hpp"

namespace byway {

// If the budget ends, `best` holds what has been found and proven.
void label_search(Criteria& criteria, Incumbent& best, const Budget& budget);

void partition_search(Criteria& criteria, Incumbent& best, const Budget& budget);

// Adds the paths to `front` as it finds them, so that it holds a part of them if the budget ends.
// With `epsilon`, a path is left out if one that was found is within 1 + epsilon of it in every
// cost. Only the first `shown` criteria are costs of the front; a surcharge is a part of the time.
void pareto_front(Criteria& criteria, size_t shown, double epsilon, const Budget& budget,
                  std::vector<Leg>& front);

// Of 1 + epsilon, less a little for rounding.
inline double factor_of(double epsilon) { return std::max(1.0, (1 + epsilon) * (1 - 1e-12)); }

// The least total that a path with this one covers.
inline Distance covered_from(Distance total, double factor) {
  return std::min(total, Distance(std::ceil(double(total) / factor)));
}

// Adds to `front` what it takes to cover the paths that cost less than `below` in the second cost.
void cover_front(Criteria& criteria, double factor, Distance below, const Budget& budget,
                 std::vector<Leg>& front);

}  // namespace byway
