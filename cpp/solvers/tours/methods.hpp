// The methods for ordering the stops of a tour. The file of each says how it works.
#pragma once

#include "solvers/tours/cost_table.hpp"

namespace byway {

constexpr uint32_t kMaxHeldKarpStops = 22;

Tour held_karp(const CostTable& table, const Budget& budget);

constexpr uint32_t kMaxExpandedStops = 16;

// The sections are those of the paper in permutation_expanding.cpp.
struct ExpansionOptions {
  // Section 4.3: look distances up, instead of searching for each again.
  bool cache;
  // Section 4.3: skip a stop whose shortest path passes another open one.
  bool filter;
  // Beyond the paper: add the least that is left to pay, and of the orders with the same stops and
  // the same last one, expand only the cheapest.
  bool bound;
};

Tour expand_permutations(const View& view, const CostTable& table, const ExpansionOptions& options,
                         const Budget& budget);

// `effort` scales the number of kicks. The tour has no lower bound yet.
Tour local_search(const CostTable& table, double effort, const Budget& budget);

// The tree's preorder from the start, with the end moved last: within 3 times the best where costs
// are symmetric. On one-way networks, stops that others cannot be reached from are put off.
Tour spanning_tree_tour(const CostTable& table, const Budget& budget);

// Held and Karp's bound: penalties on the sites push the tree towards a path. `known` is the cost
// of some tour. The time of `budget` only limits how tight the bound gets.
Distance tour_lower_bound(const CostTable& table, Distance known, const Budget& budget);

// Two sites of a tour such that the first must come before the second, and cannot; and whether the
// gap is mutual: neither need come first, but neither can.
using Gap = std::tuple<uint32_t, uint32_t, bool>;
std::optional<Gap> find_gap(const CostTable& table, const Budget& budget);

// For each candidate, how many others cannot be reached from it. Those with few must come first.
std::vector<uint32_t> count_unreachable(const CostTable& table, const Budget& budget);

// Nearest neighbour first, as far as precedence allows, and never to a site from which another stop
// can no longer be reached.
std::vector<uint32_t> greedy_order(const CostTable& table, const Budget& budget);

}  // namespace byway
