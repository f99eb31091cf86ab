// Hub labels from a hierarchy. Source: Abraham, Delling, Goldberg and Werneck, "Hierarchical Hub
// Labelings for Shortest Paths".
//
// A rank's label lists the ranks that it climbs to by shortest ways, with their distances. It is
// the union of the labels one shortcut up, less the hubs that are nearer by way of another.
#pragma once

#include "base/budget.hpp"
#include "ch/hierarchy.hpp"

namespace byway {

// Every core rank would be a hub of every other, and labels hold 32-bit distances.
inline bool can_label(const Hierarchy& hierarchy) {
  return hierarchy.core == 0 && hierarchy.is_narrow(1);
}

// Adds the sections `first_hub` and `hubs` of both sides, under the hierarchy's prefix.
void add_hub_labels(const Hierarchy& hierarchy, const Budget& budget, Sections& sections);

}  // namespace byway
