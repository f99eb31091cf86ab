// How deep each road lies within local roads. Through traffic keeps to depth 0.
#pragma once

#include "builder/turns.hpp"

namespace byway {

using Depth = uint8_t;

// The depth of each link: what its tags give it, or more if every way between it and the main
// network takes deeper roads. `tagged` has a depth for each of `arcs.classes`.
std::vector<Depth> find_depths(const Arcs& arcs, size_t link_count, Span<Depth> tagged,
                               const std::vector<bool>& is_dormant);

}  // namespace byway
