// Chooses the unit in which a cost is stored.
//
// Safety does not hang on this choice: searches add in 64 bits, and a path too long for a 32-bit
// shortcut stays in the core. The unit is coarsened only to keep that core, which is slow, away
// from ordinary shortest paths.
#pragma once

#include "metric/cost.hpp"

namespace byway {

// The coarsest power of ten that makes every value whole, if the graph's distances then fit 31
// bits. Otherwise the finest of 1, 2 or 5 times a power of ten at which they do. With `is_split`,
// edges will be travelled in part, so small whole numbers get finer units.
Scale choose_scale(Span<ArcId> first_out, Span<VertexId> head, Span<double> values, bool is_split);

}  // namespace byway
