// A file may leave out the arrays that follow from others, and may compress some. Opening it puts
// them back, so that all other code sees one form. See docs/file-format.md.
#pragma once

#include "base/sections.hpp"

namespace byway {

// Leaves out or compresses what is quickly made again; for a compact file, all that it can.
void shrink(Sections& sections, bool is_compact);

// Returns whether anything was missing.
bool expand(Sections& sections);

// Adds `node.bend`, if the graph has inner nodes and lacks it.
void index_inner_nodes(Sections& sections, size_t node_count);

}  // namespace byway
