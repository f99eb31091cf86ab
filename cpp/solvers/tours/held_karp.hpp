// The exact tour by dynamic programming over subsets (Held and Karp), with a row of vector lanes
// for the stop that comes next.
#pragma once

#include "solvers/tours/cost_table.hpp"

namespace byway {

constexpr uint32_t kMostHeldKarpStops = 22;

Tour held_karp(const CostTable& table, const Budget& budget);

}  // namespace byway
