// The exact tour by a best-first search over partial orders. Source: Yajun Yang et al.,
// "Finding the Shortest Path with Vertex Constraint over Large Graphs", section 4.
#pragma once

#include "solvers/tours/cost_table.hpp"

namespace byway {

constexpr uint32_t kMaxExpandedStops = 16;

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

}  // namespace byway
