// Where some places cannot be reached from others: whether a tour exists, and an order that works.
#pragma once

#include <optional>

#include "solvers/tours/cost_table.hpp"

namespace byway {

// Which site can be reached from which, if need be by way of others.
class Reachability {
 public:
  Reachability(const CostTable& table, const Budget& budget);

  bool operator()(uint32_t from, uint32_t to) const {
    return bits_.empty() || bits_[from * words_ + to / 64] >> to % 64 & 1;
  }

 private:
  size_t words_;
  std::vector<uint64_t> bits_;  // empty if everything can be reached
};

// Two sites of a tour such that the first must come before the second, and cannot.
struct Gap {
  uint32_t from, to;
  bool is_mutual;  // neither need come first, but neither can
};

std::optional<Gap> find_gap(const CostTable& table, const Budget& budget);

// Nearest neighbour first, as far as precedence allows, and never to a site from which another stop
// can no longer be reached.
std::vector<uint32_t> greedy_order(const CostTable& table, const Budget& budget);

}  // namespace byway
