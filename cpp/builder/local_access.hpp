// Compiles local access into the graph, so that no search need know of it and no cost changes.
//
// A route may rise out of local roads at its start and sink into them at its end, but never rise
// again once it has sunk. So a vertex on them has two copies: one for routes that are *leaving*,
// which is where they start, and one for routes that have *entered*.
//
// A limit that excepts local traffic gives its roads two *variants*: a through road that has the
// limit, and a local road that has not.
#pragma once

#include "builder/turns.hpp"

namespace byway {

// Takes arcs whose classes are indexes into `source.access`, and gives them real ones.
Arcs compile_local_access(const Sections& source, Arcs arcs);

}  // namespace byway
