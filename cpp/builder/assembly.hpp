// Turns an importer's list of arcs (the sections `source.*`) into a graph that can be searched.
#pragma once

#include "graph/graph.hpp"

namespace byway {

// Above this a double no longer holds every whole number that a sum may need.
// Sorts the arcs, lists them by head as well, and turns each cost into whole units.
void assemble(Sections& sections);

// Narrows the sections of the network that plugins do not read from the file.
void pack_network(Sections& sections);

}  // namespace byway
