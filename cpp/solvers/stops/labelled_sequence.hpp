// The dynamic programme of gsp.hpp on all candidates, for categories that are in demand. Their
// SiteLabels are kept, so a query selects no search spaces and needs no shortlist.
#pragma once

#include "solvers/stops/errands.hpp"

namespace byway {

// The best plan, or nothing if the stops have no labels yet or do not suit them.
std::optional<Plan> sequence_by_labels(const Errands& errands, const Budget& budget);

}  // namespace byway
