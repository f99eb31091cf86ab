// Where some places cannot be reached from others: whether a tour exists, and an order that works.
#include "solvers/tours/methods.hpp"

namespace byway {

namespace {

// The transitive closure, by Warshall's method: which site can be reached from which, if need be by
// way of others.
class Reachability {
 public:
  Reachability(const CostTable& table, const Budget& budget)
      : words_((table.size() + 63) / 64), bits_(words_ * table.size()) {
    bool is_complete = true;
    for (uint32_t from = 0; from < table.end(); ++from) {
      budget.check();
      for (uint32_t to = 0; to < table.size(); ++to) {
        const bool is_joined = table(from, to) < kInfinity;
        bits_[from * words_ + to / 64] |= uint64_t(is_joined) << to % 64;
        is_complete &= is_joined || to == table.start();
      }
    }
    if (is_complete) bits_.clear();
    // A stop can open a way, since a route may turn round there.
    for (uint32_t via = 0; via < table.start() && !is_complete; ++via) {
      budget.check();
      for (uint32_t from = 0; from < table.end(); ++from) {
        if (!(*this)(from, via)) continue;
        for (size_t word = 0; word < words_; ++word)
          bits_[from * words_ + word] |= bits_[via * words_ + word];
      }
    }
  }

  bool operator()(uint32_t from, uint32_t to) const {
    return bits_.empty() || bits_[from * words_ + to / 64] >> to % 64 & 1;
  }

 private:
  size_t words_;
  std::vector<uint64_t> bits_;  // empty if everything can be reached
};

}  // namespace

std::optional<Gap> find_gap(const CostTable& table, const Budget& budget) {
  const Reachability reaches(table, budget);
  if (!reaches(table.start(), table.end())) return Gap{table.start(), table.end(), false};
  for (uint32_t stop = 0; stop < table.stop_count(); ++stop) {
    if (!reaches(table.start(), stop)) return Gap{table.start(), stop, false};
    if (!reaches(stop, table.end())) return Gap{stop, table.end(), false};
  }
  for (uint32_t stop = 0; stop < table.stop_count(); ++stop) {
    budget.check();
    for (const uint32_t later : table.precedence.later[stop]) {
      if (!reaches(stop, later)) return Gap{stop, later, false};
    }
    for (uint32_t other = 0; other < stop; ++other) {
      if (!reaches(stop, other) && !reaches(other, stop)) return Gap{other, stop, true};
    }
  }
  return std::nullopt;
}

std::vector<uint32_t> count_unreachable(const CostTable& table, const Budget& budget) {
  const Reachability reaches(table, budget);
  std::vector<uint32_t> unreachable(table.size());
  for (uint32_t from = 0; from < table.start(); ++from) {
    budget.check();
    for (uint32_t to = 0; to < table.start(); ++to) unreachable[from] += !reaches(from, to);
    if (!reaches(from, table.end())) unreachable[from] = kNone;
  }
  return unreachable;
}

std::vector<uint32_t> greedy_order(const CostTable& table, const Budget& budget) {
  const auto unreachable = count_unreachable(table, budget);
  auto waiting = to_vector(table.precedence.earlier, std::ranges::size);
  std::vector<uint32_t> order;
  for (uint32_t here = table.start(); order.size() < table.stop_count(); order.push_back(here)) {
    budget.check();
    std::tuple<bool, uint32_t, Distance, uint32_t> best = {true, kNone, kInfinity, kNone};
    for (uint32_t site = 0; site < table.start(); ++site) {
      if (waiting[table.stop_of(site)] > 0) continue;
      best = std::min(best,
                      {table(here, site) >= kInfinity, unreachable[site], table(here, site), site});
    }
    here = std::get<3>(best);
    if (here == kNone) throw std::invalid_argument("the precedence has a cycle");
    waiting[table.stop_of(here)] = SIZE_MAX;
    for (const uint32_t later : table.precedence.later[table.stop_of(here)]) --waiting[later];
  }
  return order;
}

}  // namespace byway
