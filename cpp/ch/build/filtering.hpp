// Makes an ordinary hierarchy for one set of restrictions.
#pragma once

#include <memory>

#include "base/budget.hpp"
#include "ch/hierarchy.hpp"
#include "metric/weighted_graph.hpp"

namespace byway {

// Keeps the shortcuts of `restricted` that the network allows, less those found to be detours.
// Without a restricted hierarchy, the result is the network itself as one large core: slow, but as
// exact.
std::shared_ptr<const Hierarchy> filter_hierarchy(const WeightedGraph& weighted,
                                                  const Hierarchy* restricted,
                                                  const Budget& budget);

}  // namespace byway
