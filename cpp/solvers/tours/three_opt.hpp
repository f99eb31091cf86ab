// A route's order, and the descent that improves it: sequential exchanges of two or three edges,
// found as Lin and Kernighan find theirs. Or-opt moves are among them. Running sums in both
// directions price a reversed stretch exactly, so asymmetric costs are no special case.
#pragma once

#include <array>
#include <vector>

#include "solvers/tours/cost_table.hpp"

namespace byway {

class ThreeOpt {
 public:
  ThreeOpt(const CostTable& table, const Budget& budget);

  // A missing road costs more than any real one, but not so much that sums overflow.
  int64_t cost(uint32_t from, uint32_t to) const {
    return int64_t(std::min(table_(from, to), 4 * kMaxTotalWeight));
  }

  // From the start to the end.
  const std::vector<uint32_t>& path() const { return path_; }
  int64_t length() const { return along_.back(); }

  // With `is_new`, the sites whose neighbours change are looked at by the next descent.
  void set_path(const std::vector<uint32_t>& path, bool is_new);
  void descend(Poll& poll);

 private:
  void index_from(uint32_t first);
  void wake(uint32_t site);
  bool improve_at(uint32_t site);
  bool try_cuts(std::array<uint32_t, 3> cuts);
  bool obeys_precedence(Span<uint32_t> stretch);

  // No more than an edge between two sites costs, in whichever direction it ends up.
  int64_t either_way(uint32_t a, uint32_t b) const { return std::min(cost(a, b), cost(b, a)); }
  int64_t cut_cost(uint32_t cut) const { return along_[cut + 1] - along_[cut]; }

  const CostTable& table_;
  std::vector<std::vector<std::pair<int64_t, uint32_t>>> nearest_;
  std::vector<uint32_t> path_, position_;  // kNone for a candidate that is not chosen
  std::vector<int64_t> along_, against_;   // the cost up to each position, and of that reversed
  std::vector<uint32_t> awake_, stretch_;
  std::vector<uint64_t> seen_in_check_;  // of each stop
  uint64_t checks_ = 0;
  std::vector<char> is_awake_;
};

}  // namespace byway
