// Chooses and measures the sets of landmarks that ch/query/landmarks.hpp reads.
#pragma once

#include "ch/hierarchy.hpp"

namespace byway {

// For a hierarchy that is already in `sections`.
void add_landmarks(const Hierarchy& hierarchy, unsigned threads, Sections& sections);

}  // namespace byway
