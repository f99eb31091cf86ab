// Where some places cannot be reached from others: whether a tour exists, and an order that works.
#pragma once

#include <optional>

#include "solvers/tours/cost_table.hpp"

namespace byway {

// Two sites of a tour such that the first must come before the second, and cannot.
struct Gap {
  uint32_t from, to;
  bool is_mutual;  // neither need come first, but neither can
};

std::optional<Gap> find_gap(const CostTable& table, const Budget& budget);

// For each candidate, how many others cannot be reached from it. Those with few must come first.
std::vector<uint32_t> count_unreachable(const CostTable& table, const Budget& budget);

// Nearest neighbour first, as far as precedence allows, and never to a site from which another stop
// can no longer be reached.
std::vector<uint32_t> greedy_order(const CostTable& table, const Budget& budget);

}  // namespace byway
