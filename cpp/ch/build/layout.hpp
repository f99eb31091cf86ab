// Turns a contracted overlay into the sections of a hierarchy, ordered for the cache.
#pragma once

#include "ch/build/overlay.hpp"

namespace byway {

// How many ranks get a table by default. Its size then grows in step with the graph's.
uint32_t default_top(size_t vertices);

// `order` is what contract() returned. The header's `longest` is left for summarise(). Without
// `has_paths`, every origin is 0, which takes no space.
void lay_out(const Graph& graph, Overlay& overlay, Span<VertexId> order, uint32_t top,
             bool has_paths, unsigned threads, Sections& sections, const std::string& prefix);

}  // namespace byway
