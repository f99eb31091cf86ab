// A weighted graph with one vertex added for a start and one for an end, so that a search between
// two sites is a search between two vertices. A *hop* is an arc of the graph, or an added one.
#pragma once

#include "base/search.hpp"
#include "metric/weighted_graph.hpp"

namespace byway {

using HopId = uint32_t;
using TripSearch = Search<VertexId, HopId>;

class TripGraph {
 public:
  TripGraph(const WeightedGraph& of, const Site& start, const Site& end)
      : weighted(of), sites{start, end} {
    std::vector<ArcId> joining;
    weighted.for_each_joining(start, end, [&](const Anchor& at) { joining.push_back(at.arc); });
    // To leave by a joining arc for its head, or to come from its tail, is to pass the other site.
    const auto add_unless_joining = [&](VertexId tail, VertexId head, ArcId arc) {
      if (arc == kNone || !std::ranges::count(joining, weighted.graph.original(arc)))
        added_.push_back({{tail, head}, arc});
    };
    weighted.for_each_anchor(start, kForward, [&](const Anchor& anchor) {
      add_unless_joining(source(), anchor.vertex, anchor.arc);
    });
    weighted.for_each_anchor(end, kBackward, [&](const Anchor& anchor) {
      add_unless_joining(anchor.vertex, target(), anchor.arc);
    });
    for (const ArcId arc : joining) added_.push_back({{source(), target()}, arc});
    if (coincide(start, end)) added_ = {{{source(), target()}, kNone}};
    for (const Added& hop : added_) {
      for (const Direction side : {kForward, kBackward})
        sieve_[side] |= uint64_t{1} << hop.ends[side] % 64;
    }
  }

  const WeightedGraph& weighted;
  const std::array<Site, 2> sites;

  VertexId source() const { return VertexId(weighted.graph.vertex_count()); }
  VertexId target() const { return VertexId(source() + 1); }
  VertexId origin(Direction direction) const { return direction == kForward ? source() : target(); }
  uint32_t size() const { return source() + 2; }
  uint32_t hop_count() const { return weighted.graph.arc_count() + uint32_t(added_.size()); }
  bool is_added(HopId hop) const { return hop >= weighted.graph.arc_count(); }

  // Where a hop leads when it is taken in this direction.
  VertexId end_of(HopId hop, Direction direction) const {
    if (is_added(hop)) return added(hop).ends[opposite(direction)];
    return weighted.graph.end_of(ArcId(hop), direction);
  }
  ArcId arc_of(HopId hop) const { return is_added(hop) ? added(hop).arc : ArcId(hop); }

  Distance weight(const Cost& cost, HopId hop) const {
    if (!is_added(hop)) [[likely]]
      return cost[ArcId(hop)];
    const auto [near, far] = marks(cost, hop);
    const auto [before, after] = walks(cost, hop);
    return before + (far - near) + after;
  }
  // Before the hop's arc, and after it.
  std::pair<Distance, Distance> walks(const Cost& cost, HopId hop) const {
    if (!is_added(hop)) return {0, 0};
    const auto [from, to] = added(hop).ends;
    if (from == source() && to == target() && added(hop).arc == kNone)
      return {cost.walks(sites[0], sites[1]), 0};
    return {from == source() ? cost.walk(sites[0]) : 0, to == target() ? cost.walk(sites[1]) : 0};
  }
  // The weights of the hop's arc before the hop's two ends.
  std::pair<Distance, Distance> marks(const Cost& cost, HopId hop) const {
    const ArcId arc = arc_of(hop);
    if (arc == kNone) return {0, 0};
    const auto before = [&](Direction side) {
      const bool is_at_site = is_added(hop) && added(hop).ends[side] == origin(side);
      return weight_to(weighted.graph, cost, arc, is_at_site ? sites[side] : Site{}, side);
    };
    return {before(kForward), before(kBackward)};
  }
  Distance weight(HopId hop) const { return weight(weighted.cost, hop); }

  // The part of that which is not on the hop's road: the turn into it, and any walk.
  Distance off_road_weight(HopId hop) const {
    const ArcId arc = arc_of(hop);
    const auto [before, after] = walks(weighted.cost, hop);
    if (arc == kNone || !weighted.graph.has_turns()) return before + after;
    return before + after + weighted.cost[arc] - weighted.cost[weighted.graph.original(arc)];
  }
  bool has_off_road_weights() const {
    return weighted.graph.has_turns() || sites[0].has_walk() || sites[1].has_walk();
  }

  // Calls visit(hop, neighbour).
  void for_each_hop(VertexId vertex, Direction direction, auto&& visit) const {
    if (vertex < source()) weighted.for_each_arc(vertex, direction, visit);
    if (!(sieve_[direction] >> vertex % 64 & 1)) return;
    for (uint32_t i = 0; i < added_.size(); ++i) {
      if (added_[i].ends[direction] == vertex)
        visit(weighted.graph.arc_count() + i, added_[i].ends[opposite(direction)]);
    }
  }

  Leg leg(Span<HopId> hops) const {
    assert(end_of(hops.front(), kBackward) == source() &&
           end_of(hops.back(), kForward) == target());
    Leg leg{sites[0], sites[1], {}};
    leg.arcs.reserve(hops.size());
    for (const HopId hop : hops) {
      if (arc_of(hop) != kNone) leg.arcs.push_back(arc_of(hop));
    }
    return leg;
  }

 private:
  struct Added {
    std::array<VertexId, 2> ends;
    ArcId arc;  // travelled in part; kNone at a node
  };

  const Added& added(HopId hop) const { return added_[hop - weighted.graph.arc_count()]; }

  std::vector<Added> added_;
  std::array<uint64_t, 2> sieve_ = {};  // spares most vertices the look through `added_`
};

}  // namespace byway
