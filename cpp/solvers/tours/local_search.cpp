// A good order, and a good choice of candidates, for more stops than an exact method can take.
//
// Iterated local search: perturb the route (a *kick*), descend with three-opt, choose the best
// candidates for the new order, and keep the result unless it is much worse. The number of kicks
// follows from the number of stops, so the answer does not depend on the machine unless the time
// runs out.
#include <random>

#include "solvers/tours/methods.hpp"
#include "solvers/tours/three_opt.hpp"

namespace byway {
namespace {

using Order = std::vector<uint32_t>;

class Perturbation {
 public:
  Perturbation(const CostTable& table, const ThreeOpt& moves) : table_(table), moves_(moves) {}

  // Not a standard distribution, whose results differ between libraries.
  uint32_t below(size_t bound) { return uint32_t(random_() % bound); }

  // Three short stretches change places, which no single exchange undoes.
  void double_bridge(Order& path) {
    const size_t stops = path.size() - 2, most = std::clamp<size_t>(stops / 3, 1, 30);
    const size_t a = 1 + below(most), b = 1 + below(most), c = 1 + below(most);
    const auto first = path.begin() + 1 + below(stops - a - b - c + 1);
    std::rotate(first, first + a + b, first + a + b + c);
    std::rotate(first + c, first + c + a, first + c + a + b);
  }

  // Takes some stops out and puts each back where it is cheapest, as any of its candidates.
  void reinsert(Order& path, size_t most) {
    const size_t stops = path.size() - 2;
    std::vector<uint32_t> removed;
    const bool is_in_a_row = below(2);
    size_t at = below(stops);
    for (size_t count = 1 + below(std::min(most, stops)); count > 0; --count) {
      at = is_in_a_row ? at % (path.size() - 2) : below(path.size() - 2);
      removed.push_back(table_.stop_of(path[at + 1]));
      std::swap(removed.back(), removed[below(removed.size())]);
      path.erase(path.begin() + at + 1);
    }
    for (const uint32_t stop : removed) insert(path, stop, below(4) == 0);
  }

 private:
  // Marks the stops that `lists` lead to from `stop`, however indirectly.
  std::vector<char> closure(uint32_t stop, const std::vector<std::vector<uint32_t>>& lists) const {
    std::vector<char> is_marked(table_.stop_count());
    for (auto pending = lists[stop]; !pending.empty();) {
      const uint32_t next = pending.back();
      pending.pop_back();
      if (!std::exchange(is_marked[next], true))
        pending.insert(pending.end(), lists[next].begin(), lists[next].end());
    }
    return is_marked;
  }

  void insert(Order& path, uint32_t stop, bool skips_some) {
    size_t first = 1, last = path.size() - 1;
    if (!table_.precedence.is_empty) {
      const auto is_earlier = closure(stop, table_.precedence.earlier);
      const auto is_later = closure(stop, table_.precedence.later);
      for (size_t i = 1; i + 1 < path.size(); ++i) {
        if (is_earlier[table_.stop_of(path[i])]) first = i + 1;
        if (is_later[table_.stop_of(path[i])]) last = std::min(last, i);
      }
    }
    int64_t least = INT64_MAX;
    size_t best_at = 0;
    uint32_t best_site = 0;
    for (size_t at = first; at <= last; ++at) {
      const int64_t saved = moves_.cost(path[at - 1], path[at]);
      for (const uint32_t site : table_.sites_of(stop)) {
        if (skips_some && best_at && below(2)) continue;
        const int64_t added = moves_.cost(path[at - 1], site) + moves_.cost(site, path[at]) - saved;
        if (added >= least) continue;
        least = added;
        best_at = at;
        best_site = site;
      }
    }
    path.insert(path.begin() + best_at, best_site);
  }

  const CostTable& table_;
  const ThreeOpt& moves_;
  std::mt19937 random_;
};

// The exchanges are found by treating costs as symmetric, so each does less where they are far from
// it.
double kicks_per_stop(const CostTable& table) {
  double asymmetry = 0, whole = 0;
  for (uint32_t stop = 1; stop < table.stop_count(); ++stop) {
    const auto there = double(table(stop / 2, stop)), back = double(table(stop, stop / 2));
    asymmetry += std::abs(there - back);
    whole += there + back;
  }
  return asymmetry > 0.03 * whole ? 100 : std::clamp(table.stop_count() / 10.0, 10.0, 40.0);
}

// The best candidates for the order of the stops, by dynamic programming.
void choose_candidates(const CostTable& table, const ThreeOpt& moves, Order& path) {
  std::vector<std::pair<int64_t, uint32_t>> best(table.size());  // the cost, and the site before
  auto previous = ids_between(table.start(), table.end());
  for (size_t i = 1; i < path.size(); ++i) {
    const auto sites = i + 1 < path.size() ? table.sites_of(table.stop_of(path[i]))
                                           : ids_between(table.end(), table.size());
    for (const uint32_t site : sites) {
      best[site] = {INT64_MAX, kNone};
      for (const uint32_t from : previous) {
        best[site] = std::min(best[site], {best[from].first + moves.cost(from, site), from});
      }
    }
    previous = sites;
  }
  for (size_t i = path.size() - 1; i > 1; --i) path[i - 1] = best[path[i]].second;
}

}  // namespace

Tour local_search(const CostTable& table, double effort, const Budget& budget) {
  const size_t stops = table.stop_count();
  Order best = greedy_order(table, budget);
  best.insert(best.begin(), table.start());
  best.push_back(table.end());
  const auto improve = [&] {
    ThreeOpt moves(table, budget);
    Perturbation perturb(table, moves);
    Poll poll(budget);
    const bool has_choices = table.start() > stops;
    const bool is_plain = !has_choices && table.precedence.is_empty && stops >= 8;
    const auto polish = [&](Order& path) {
      if (has_choices) choose_candidates(table, moves, path);
      moves.set_path(path, true);
      moves.descend(poll);
      poll(table.size());
    };
    Order current = best, trial;
    polish(current);
    best = current = moves.path();
    int64_t best_length = moves.length(), current_length = best_length;

    const auto kicks = size_t(effort * double(stops) * (is_plain ? kicks_per_stop(table) : 200));
    const size_t patience = 15 * stops;
    for (size_t kick = 0, last_gain = 0; kick < kicks; ++kick) {
      trial = current;
      const bool restarts = kick - last_gain > patience;
      if (is_plain && !restarts && perturb.below(4)) {
        perturb.double_bridge(trial);
      } else {
        perturb.reinsert(trial, restarts ? stops : 12);
      }
      polish(trial);
      // A small loss is taken now and then, to escape a local optimum.
      const int64_t slack = current_length / int64_t(stops + 1) * perturb.below(100) / 800;
      if (restarts || moves.length() < current_length) last_gain = kick;
      if (restarts || moves.length() <= current_length + slack) {
        current = moves.path();
        current_length = moves.length();
      } else {
        moves.set_path(current, false);
      }
      if (current_length < best_length) {
        best = current;
        best_length = current_length;
      }
    }
  };
  finishes(improve, [] { return true; });
  Tour tour{{best.begin() + 1, best.end() - 1}};
  tour.cost = table.cost_of(tour.order);
  return tour;
}

}  // namespace byway
