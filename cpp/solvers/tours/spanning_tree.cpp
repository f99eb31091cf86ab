// What minimum spanning trees give a tour: an order, and a lower bound.
// Source of the order: Yajun Yang et al., "Finding the Shortest Path with Vertex Constraint
// over Large Graphs", section 5. A pair of sites weighs the cheaper of its two directions.
#include "solvers/tours/methods.hpp"

namespace byway {
namespace {

// Prim's method, from the start. A route only leaves the start and only enters the end.
class SpanningTree {
 public:
  SpanningTree(const CostTable& table, uint32_t size, const Budget& budget)
      : parent(size), table_(table), poll_(budget) {
    weights_.reserve(size_t(size) * size);
    for (uint32_t a = 0; a < size; ++a) {
      poll_(size);
      for (uint32_t b = 0; b < size; ++b)
        weights_.push_back(int64_t(std::min(between(a, b), table.longest())));
    }
  }

  // Returns the tree's weight, with each site's penalty added to each of its edges.
  int64_t grow(Span<int64_t> penalty) {
    const auto size = uint32_t(parent.size());
    std::vector<int64_t> nearest(size, INT64_MAX);
    auto outside = to_vector(ids_below<uint32_t>(size));
    std::erase(outside, table_.start());
    int64_t weight = 0;
    parent[table_.start()] = kNone;
    for (uint32_t added = table_.start(); !outside.empty(); outside.pop_back()) {
      poll_(outside.size());
      size_t best = 0;
      for (size_t i = 0; i < outside.size(); ++i) {
        const uint32_t site = outside[i];
        const int64_t edge = weights_[size_t(added) * size + site] + penalty[added] + penalty[site];
        if (edge < nearest[site]) {
          nearest[site] = edge;
          parent[site] = added;
        }
        if (nearest[site] < nearest[outside[best]]) best = i;
      }
      added = std::exchange(outside[best], outside.back());
      weight += nearest[added];
    }
    return weight;
  }

  std::vector<uint32_t> parent;

 private:
  Distance between(uint32_t a, uint32_t b) const {
    const auto [low, high] = std::minmax(a, b);
    if (high == table_.end()) return table_(low, high);
    if (high == table_.start()) return table_(high, low);
    return std::min(table_(a, b), table_(b, a));
  }

  const CostTable& table_;
  Poll poll_;
  std::vector<int64_t> weights_;
};

// Each site is left once and entered once: the least way out of each, then the least extra way in.
Distance assignment_bound(const CostTable& table, const Budget& budget) {
  Distance bound = 0;
  std::vector<Distance> extra(table.size(), kInfinity);
  for (uint32_t from = 0; from < table.end(); ++from) {
    budget.check();
    const auto may_follow = [&](uint32_t to) { return to != from && to != table.start(); };
    Distance least = table.longest();
    for (uint32_t to = 0; to < table.size(); ++to) {
      if (may_follow(to)) least = std::min(least, table(from, to));
    }
    for (uint32_t to = 0; to < table.size(); ++to) {
      if (may_follow(to)) extra[to] = std::min(extra[to], table(from, to) - least);
    }
    bound += least;
  }
  for (const Distance more : extra) bound += more <= table.longest() ? more : 0;
  return bound;
}

}  // namespace

Tour spanning_tree_tour(const CostTable& table, const Budget& budget) {
  // An open end is no place, so it stays out of the tree.
  const uint32_t size = table.size() - table.has_open_end;
  SpanningTree tree(table, size, budget);
  Tour tour;
  tour.lower_bound = tree.grow(std::vector<int64_t>(size));
  std::vector<std::vector<uint32_t>> children(size);
  for (uint32_t site = 0; site < size; ++site) {
    if (tree.parent[site] != kNone) children[tree.parent[site]].push_back(site);
  }
  for (std::vector<uint32_t> pending = {table.start()}; !pending.empty();) {
    const uint32_t site = pending.back();
    pending.pop_back();
    if (site < table.start()) tour.order.push_back(site);
    pending.insert(pending.end(), children[site].begin(), children[site].end());
  }
  if (table.cost_of(tour.order) >= kInfinity) {
    const auto unreachable = count_unreachable(table, budget);
    std::ranges::stable_sort(tour.order, {}, [&](uint32_t site) { return unreachable[site]; });
  }
  tour.cost = table.cost_of(tour.order);
  return tour;
}

Distance tour_lower_bound(const CostTable& table, Distance known, const Budget& budget) {
  constexpr size_t kMaxRounds = 60, kMaxPairs = 60'000'000;
  const uint32_t size = table.size();
  int64_t best = 0;
  const auto tighten = [&] {
    best = int64_t(assignment_bound(table, budget));
    if (known >= kInfinity) return;
    SpanningTree tree(table, size, budget);
    std::vector<int64_t> penalty(size);
    double pace = 1;
    for (size_t round = 0; round < kMaxRounds && round * size * size < kMaxPairs; ++round) {
      int64_t bound = tree.grow(penalty), spread = 0;
      std::vector<int> excess(size, -2);  // of each site's degree over that in a path
      excess[table.start()] = excess[table.end()] = -1;
      for (uint32_t site = 0; site < size; ++site) bound += penalty[site] * excess[site];
      for (uint32_t site = 0; site < size; ++site) {
        if (tree.parent[site] != kNone) {
          ++excess[site];
          ++excess[tree.parent[site]];
        }
      }
      for (const int over : excess) spread += over * over;
      best = std::max(best, bound);
      if (spread == 0 || best >= int64_t(known)) break;
      pace *= 0.95;
      const double step = pace * double(int64_t(known) - bound) / double(spread);
      const auto most = double(table.longest());
      for (uint32_t site = 0; site < size; ++site) {
        penalty[site] =
            std::llround(std::clamp(double(penalty[site]) + step * excess[site], -most, most));
      }
    }
  };
  finishes(tighten, [] { return true; });
  return best;
}

}  // namespace byway
