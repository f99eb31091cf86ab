// A secondary metric: a second cost that is summed in the same sweep. It takes the low bits of each
// distance, so it follows the best route, and settles ties.
#pragma once

#include <bit>
#include <optional>

#include "base/workspace.hpp"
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
           !(!graph.arc_original.empty() && hierarchy.shares_ranks() &&
             std::ranges::any_of(graph.arcs(), has_turn));
  }

  SecondaryMetric(const Hierarchy& hierarchy, const WeightedGraph& first, const Cost& cost)
      : weighted{{first.metrics, cost, first.filter, first.closures}},
        hierarchy_(hierarchy),
        shift_(60 - std::bit_width(hierarchy.longest)),
        known_(origin_count(hierarchy)) {}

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

  // For many shortcuts, one pass over them all is quicker than unpacking each.
  void expect(size_t shortcuts) {
    constexpr size_t kPassedForOneUnpacked = 30;
    const size_t count = origin_count(hierarchy_), arcs = hierarchy_.graph.arc_count();
    if (all_ || hierarchy_.unfolding || shortcuts * kPassedForOneUnpacked < count) return;
    Distance* const all = all_.emplace(arcs + count)->data();
    for (const ArcId arc : hierarchy_.graph.arcs()) all[arc] = weighted.cost[arc];
    const auto halves = hierarchy_.halves;
    for (size_t i = 0; i < count; ++i) all[arcs + i] = all[halves[2 * i]] + all[halves[2 * i + 1]];
  }

  Distance of(Origin origin) {
    if (all_) return (**all_)[origin];
    if (const Distance total = known(origin); total != kInfinity) return total;
    for (pending_.push_back(origin); !pending_.empty();) {
      const auto [first, second] = hierarchy_.halves_of(pending_.back());
      const Distance one = known(first), other = second == first ? 0 : known(second);
      if (one == kInfinity) pending_.push_back(first);
      if (other == kInfinity) pending_.push_back(second);
      if (one == kInfinity || other == kInfinity) continue;
      known_->touch(pending_.back() - hierarchy_.graph.arc_count()) = {one + other, true};
      pending_.pop_back();
    }
    return known(origin);
  }

  const WeightedGraph weighted;

 private:
  struct All : Sparse<Distance> {};
  struct Known : Sparse<SettlingLabel> {};

  static size_t origin_count(const Hierarchy& hierarchy) {
    return hierarchy.unfolding ? hierarchy.unfolding->size() : hierarchy.halves.size() / 2;
  }
  Distance known(Origin origin) const {
    const uint32_t arcs = hierarchy_.graph.arc_count();
    return origin < arcs ? weighted.cost[ArcId(origin)] : (*known_)[origin - arcs].distance();
  }

  const Hierarchy& hierarchy_;
  const int shift_;
  Lease<Known> known_;
  std::optional<Lease<All>> all_;
  std::vector<Origin> pending_;
};

}  // namespace byway
