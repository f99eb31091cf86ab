// The exact tour by dynamic programming over subsets. Source: Held and Karp, "A Dynamic Programming
// Approach to Sequencing Problems". Here a row of vector lanes stands for the stop that comes next.
#pragma once

#include "solvers/tours/cost_table.hpp"

namespace byway {

constexpr uint32_t kMaxHeldKarpStops = 22;

Tour held_karp(const CostTable& table, const Budget& budget);

}  // namespace byway
