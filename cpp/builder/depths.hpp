// How deep each road lies within local roads. Through traffic keeps to depth 0.
#pragma once

#include "builder/turns.hpp"

namespace byway {

using Depth = uint8_t;

// Of each link: the depth that the tags give it, or that of the roads by which alone it can be
// reached from the main network, or left for it. `tagged` has a depth for each of `arcs.classes`.
std::vector<Depth> find_depths(const Arcs& arcs, size_t link_count, Span<Depth> tagged,
                               const std::vector<bool>& is_dormant);

}  // namespace byway
