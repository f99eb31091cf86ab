// Chooses the unit in which a cost is stored.
//
// Safety does not hang on this choice: searches add in 64 bits, and a path too long for a 32-bit
// shortcut stays in the core. The unit is coarsened only to keep that core, which is slow, away
// from ordinary shortest paths.
#pragma once

#include "metric/cost.hpp"

namespace byway {

// The least number of units in an average arc: where a route may travel part of an edge, and where
// a road's cost is shared among inner nodes, which must be as exact as junctions.
constexpr double kUnitsToSplit = 100, kUnitsToShare = 1e6;

// The least power of ten that makes every value whole.
double divisor_for(Span<double> values);

// The unit is one over `divisor`, or finer until an average arc has `least_units`. If distances
// then exceed 31 bits, it is the finest of 1, 2 or 5 times a power of ten at which they fit.
Scale choose_scale(Span<uint32_t> first_out, Span<uint32_t> head, Span<double> values,
                   double divisor, double least_units);

}  // namespace byway
