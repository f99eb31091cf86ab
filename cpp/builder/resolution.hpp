// Chooses the unit in which a cost is stored.
//
// Safety does not hang on this choice: searches add in 64 bits, and a path too long for a 32-bit
// shortcut stays in the core. The unit is coarsened only to keep that core, which is slow, away
// from ordinary shortest paths.
#pragma once

#include "metric/cost.hpp"

namespace byway {

// Where edges are travelled in part, an average arc is given this many units; where a cost is
// shared among inner nodes, which are to be as exact as any others, this many.
constexpr double kUnitsToSplit = 100, kUnitsToShare = 1e6;

// The least power of ten that makes every value whole.
double divisor_for(Span<double> values);

// By that divisor, or a finer one that gives arcs `least_units`, if the graph's distances then fit
// 31 bits. Otherwise the finest of 1, 2 or 5 times a power of ten at which they do.
Scale choose_scale(Span<uint32_t> first_out, Span<uint32_t> head, Span<double> values,
                   double divisor, double least_units);

}  // namespace byway
