// Makes an ordinary hierarchy for one set of restrictions.
#pragma once

#include <memory>

#include "base/budget.hpp"
#include "ch/hierarchy.hpp"
#include "metric/weighted_graph.hpp"

namespace byway {

// Without the shortcuts that the filter forbids, if it has classes, and without most detours.
std::shared_ptr<const Hierarchy> filter_hierarchy(const Hierarchy& whole, const Filter& filter,
                                                  const Budget& budget);

// The graph itself, as a hierarchy that is all core. With `frees_turns`, a junction is one rank.
std::shared_ptr<const Hierarchy> uncontracted(const WeightedGraph& weighted, bool frees_turns,
                                              const Budget& budget);

}  // namespace byway
