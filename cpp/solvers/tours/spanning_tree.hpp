// What minimum spanning trees give a tour: an order, and a lower bound.
// Source of the order: Yajun Yang et al., "Finding the Shortest Path with Vertex Constraint
// over Large Graphs", section 5. A pair of sites weighs the cheaper of its two directions.
#pragma once

#include "solvers/tours/cost_table.hpp"

namespace byway {

// The tree's preorder from the start, with the end moved last: within 3 times the best where costs
// are symmetric. On one-way networks, stops that others cannot be reached from are put off.
Tour spanning_tree_tour(const CostTable& table, const Budget& budget);

// Held and Karp's bound: penalties on the sites push the tree towards a path. `known` is the cost
// of some tour. The time of `budget` only limits how tight the bound gets.
Distance tour_lower_bound(const CostTable& table, Distance known, const Budget& budget);

}  // namespace byway
