// Builds the index of segments, and snaps the graph's places to them.
#pragma once

#include "builder/progress.hpp"
#include "graph/graph.hpp"

namespace byway {

void add_spatial_index(Sections& sections);

// Gives a site to each place that has a point only, if a road lies within `place.reach` metres.
void snap_places(Sections& sections, unsigned threads, const Note& note);

}  // namespace byway
