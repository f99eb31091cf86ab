// The path with the lowest score, on the shrunk graph of the partition index: branch and bound with
// contour skylines (IV.B of the paper in partition/skyline.hpp).
//
// The paper first filters every vertex by a bound (IV.A). A label's own bound is at least that, so
// here only the vertices that the search meets are looked at. Skylines know nothing of
// restrictions, so a cell with a closed arc is searched arc by arc, as the cells of the start and
// the end are.
#pragma once

#include "solvers/multicost/incumbent.hpp"

namespace byway {

void partition_search(Criteria& criteria, Incumbent& best, const Budget& budget);

}  // namespace byway
