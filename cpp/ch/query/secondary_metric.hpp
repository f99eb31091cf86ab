// A secondary metric: a second cost that is summed in the same sweep. It takes the low bits of each
// distance, so it follows the best route, and settles ties.
#pragma once

#include <bit>

#include "ch/hierarchy.hpp"
#include "metric/weighted_graph.hpp"

namespace byway {

class SecondaryMetric {
 public:
  // Thrown if the two do not fit one word.
  struct Overflow {};

  // A hierarchy that shares ranks does not know all turns, and a core has no bound on its paths.
  static bool suits(const Hierarchy& hierarchy, const Cost& cost) {
    const Graph& graph = hierarchy.graph;
    const auto has_turn = [&](ArcId arc) { return cost[arc] != cost[graph.original(arc)]; };
    return hierarchy.core == 0 && hierarchy.longest < kInfinityAs<Weight> &&
           !(graph.has_turns() && hierarchy.shares_ranks() &&
             std::ranges::any_of(graph.arcs(), has_turn));
  }

  SecondaryMetric(const Hierarchy& hierarchy, const WeightedGraph& first, size_t cost,
                  Distance longest_walk)
      : weighted{{first.metrics, first.metrics.costs[cost], first.filter, first.closures}},
        hierarchy_(hierarchy),
        shift_(60 - std::bit_width(hierarchy.longest + 2 * longest_walk)) {
    // A hierarchy outlives the live states that leave its own cost alone, but change this one.
    const bool is_lasting =
        weighted.cost.weights.data() == hierarchy.metrics.costs[cost].weights.data();
    totals_ = (is_lasting ? *hierarchy.totals : own_totals_)
                  .of_cost(cost, hierarchy.unfolding ? hierarchy.unfolding->size()
                                                     : hierarchy.halves.size() / 2);
  }

  Distance packed(Distance first, Distance second) const {
    require_room(second);
    return first << shift_ | second;
  }
  // A route is a way up and a way down, so each has half the room.
  void require_room(Distance second) const {
    if (second >> (shift_ - 1)) throw Overflow();
  }
  Distance first_of(Distance both) const { return both >= kInfinity ? kInfinity : both >> shift_; }
  Distance second_of(Distance both) const {
    return both >= kInfinity ? kInfinity : both & ((Distance{1} << shift_) - 1);
  }

  Distance of(Origin origin) {
    if (const Distance total = known(origin); total != kInfinity) return total;
    for (pending_.push_back({origin, hierarchy_.halves_of(origin)}); !pending_.empty();) {
      const auto [whole, halves] = pending_.back();
      const Distance one = known(halves.first);
      const Distance other = halves.second == halves.first ? 0 : known(halves.second);
      if (one == kInfinity || other == kInfinity) {
        const Origin half = one == kInfinity ? halves.first : halves.second;
        pending_.push_back({half, hierarchy_.halves_of(half)});
        continue;
      }
      if (one + other >= UINT32_MAX) throw Overflow();
      __atomic_store_n(entry(whole), uint32_t(one + other + 1), __ATOMIC_RELAXED);
      pending_.pop_back();
    }
    return known(origin);
  }

  const WeightedGraph weighted;

 private:
  uint32_t* entry(Origin origin) const { return totals_ + (origin - hierarchy_.graph.arc_count()); }
  Distance known(Origin origin) const {
    if (origin < hierarchy_.graph.arc_count()) return weighted.cost[ArcId(origin)];
    const uint32_t stored = __atomic_load_n(entry(origin), __ATOMIC_RELAXED);
    return stored ? stored - 1 : kInfinity;
  }

  const Hierarchy& hierarchy_;
  const int shift_;
  ShortcutTotals own_totals_;
  uint32_t* totals_;
  std::vector<std::pair<Origin, Halves>> pending_;
};

}  // namespace byway
