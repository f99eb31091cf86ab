// The path with the lowest score, on the shrunk graph of the partition index: vertex filtering
// (IV.A of the paper in skyline.hpp), then branch and bound with contour skylines (IV.B).
//
// Skylines know nothing of restrictions, so a cell with a closed arc is searched arc by arc, as the
// cells of the start and the end are.
#pragma once

#include "solvers/multicost/incumbent.hpp"

namespace byway {

// Returns the share of the shrunk graph's vertices that were filtered out.
double partition_search(Criteria& criteria, Incumbent& best, const Budget& budget);

}  // namespace byway
