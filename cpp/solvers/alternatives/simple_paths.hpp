// What the searches for alternatives share: a trip, exact distances to both its ends, and what it
// means for a path to be simple and for two to share a hop.
//
// Both of those refer to the user's nodes and the segments between them, not to the vertices of a
// split junction. A node that the shortest route itself must pass twice is exempt.
#pragma once

#include <optional>

#include "clock/timed_router.hpp"
#include "routing/trip_potential.hpp"
#include "solvers/alternatives/wanted.hpp"

namespace byway {

struct Path {
  std::vector<HopId> hops;
  Distance length = 0;
  // An index into `hops`: the via vertex of a single-via path, or where one of Yen's paths
  // deviates.
  size_t turning_point = 0;
};

// A set, of any kind of id, that is emptied in proportion to its size.
struct Marks : Sparse<uint32_t> {
  bool has(uint32_t index) const { return (*this)[index]; }
  bool insert(uint32_t index) {
    if (has(index)) return false;
    touch(index) = 1;
    return true;
  }
};

class SimplePaths {
 public:
  // With a clock, `of` is its view.
  SimplePaths(const View& of, const Clock* clock, const Site& start, const Site& end,
              const Wanted& asked, const Budget& allowed)
      : view(of),
        trip(of.weighted(), start, end),
        wanted(asked),
        budget(allowed),
        has_spot_(!start.is_node() || !end.is_node()),
        has_turns_(of.graph().has_turns()),
        potentials_{TripPotential(of, trip, kForward, allowed),
                    TripPotential(of, trip, kBackward, allowed)},
        poll_(allowed),
        search_(trip.size()),
        avoided_(trip.size()),
        enclosed_(trip.size()) {
    if (least(kForward, trip.source()) >= kInfinity) return;
    best = shortest = cheapest([&](HopId hop) { return trip.weight(hop); });
    if (clock && best) best = best_under(*clock);
    if (!best || !has_turns_) return;
    for (const HopId hop : std::span(best->hops).first(best->hops.size() - 1)) {
      const NodeId node = view.graph().node_of(trip.end_of(hop, kForward));
      if (!avoided_->insert(view.graph().first_vertex[node])) exempt_.push_back(node);
    }
  }

  const View& view;
  const TripGraph trip;
  const Wanted wanted;
  const Budget& budget;
  std::optional<Path> shortest, best;  // without a clock, the two are one

  // Under a clock, the length of a path is its cost then. Sources list paths by their length
  // without it.
  double true_cost(const Path& path) const {
    if (!router_) return trip.weighted.cost.scale.value(path.length);
    return router_->value_of(router_->along(router_->origin, trip.leg(path.hops)).cost);
  }
  // Gives a path its true length, and says whether that is within the stretch.
  bool admit(Path& path) const {
    if (!router_) return true;
    const double cost = true_cost(path);
    if (std::isinf(cost) || cost > wanted.max_stretch * best_cost_) return false;
    path.length = trip.weighted.cost.scale.units(cost);
    return true;
  }

  // To the end (kForward), or from the start.
  Distance least(Direction direction, VertexId vertex) { return potentials_[direction](vertex); }

  // Likewise, the least over the vertices of its junction.
  Distance least_from_junction(Direction direction, VertexId vertex) {
    if (!has_turns_ || vertex >= trip.source()) return least(direction, vertex);
    Distance best = kInfinity;
    for (const VertexId twin : view.graph().vertices_of(view.graph().node_of(vertex))) {
      best = std::min(best, least(direction, twin));
    }
    return best;
  }

  bool has_turns() const { return has_turns_; }

  // The same for all vertices of one node, and for all hops over one segment in one direction.
  uint32_t junction_of(VertexId vertex) const {
    return has_turns_ && vertex < trip.source() ? first_vertex_of_junction(vertex) : +vertex;
  }
  HopId segment_of(HopId hop) const { return has_turns_ ? first_hop_of_segment(hop) : hop; }

  // Similarity is measured on roads: these leave out the costs of turns and walks.
  Distance road_weight(HopId hop) const { return trip.weight(hop) - trip.off_road_weight(hop); }

  Distance roads_of(const Path& path) const {
    if (!trip.has_off_road_weights() && !router_) return path.length;
    Distance roads = 0;
    for (const HopId hop : path.hops) roads += road_weight(hop);
    return roads;
  }

  // Leaves out the arcs that would pass over a start or an end in mid-segment. No added hop does.
  template <class Visit>
  void for_each_hop(VertexId vertex, Direction direction, Visit&& visit) const {
    trip.for_each_hop(vertex, direction, [&](HopId hop, VertexId next) {
      if (!has_spot_ || !passes_an_end(hop)) visit(hop, next);
    });
  }

  bool passes_an_end(HopId hop) const {
    if (!has_spot_ || trip.is_added(hop)) return false;
    const auto segment = byway::segment_of(view.graph(), ArcId(hop)).segment();
    // Against its heading, an end cannot be helped.
    return std::ranges::any_of(trip.sites, [&](const Site& end) {
      return segment == end.segment() &&
             (!end.has_heading() || fits_heading(view.graph(), ArcId(hop), end, kForward));
    });
  }

  // How many of the hops go by before a junction is met again.
  size_t simple_prefix(Span<HopId> hops) {
    poll_(hops.size() / 4);
    avoided_->clear();
    size_t count = 0;
    while (count < hops.size() && avoided_->insert(junction_of(trip.end_of(hops[count], kForward))))
      ++count;
    return count;
  }

  bool is_simple(const Path& path) { return simple_prefix(path.hops) == path.hops.size(); }

  Path path_of(std::vector<HopId> hops, size_t turning_point) const {
    Path path{std::move(hops), 0, turning_point};
    for (const HopId hop : path.hops) path.length += trip.weight(hop);
    return path;
  }

  // The shortest path that begins with `kept`, if each further hop costs weight(hop). That must be
  // no less than its real weight.
  // This is A*. If the goal is cut off, it would search the whole graph to find that out. So after
  // a while a second search spreads from the goal, and ends both if it runs out of vertices.
  std::optional<Path> cheapest(auto&& weight, std::vector<HopId> kept = {}) {
    constexpr size_t kSettledBeforeDoubt = 1000;
    const VertexId from = kept.empty() ? trip.source() : trip.end_of(kept.back(), kForward);
    const VertexId goal = trip.target();
    avoided_->clear();
    for (const HopId hop : kept) avoided_->insert(junction_of(trip.end_of(hop, kForward)));
    search_->clear();
    enclosed_->clear();
    enclosed_->insert(goal);
    search_->relax(from, 0, kNone, kNone);
    bool is_in_doubt = true;
    for (size_t settled = 0, spread = 0; !search_->is_settled(goal); ++settled) {
      if (search_->frontier() >= kInfinity) return std::nullopt;
      poll_(2);
      const VertexId vertex = search_->settle();
      for_each_hop(vertex, kForward, [&](HopId hop, VertexId next) {
        const Distance to_next = search_->distance(vertex) + weight(hop);
        if (avoided_->has(junction_of(next)) || !search_->improve(next, to_next, vertex, hop))
          return;
        if (least(kForward, next) < kInfinity)
          search_->enqueue(next, to_next + least(kForward, next));
      });
      if (settled < kSettledBeforeDoubt || !is_in_doubt) continue;
      if (spread == enclosed_->touched().size()) return std::nullopt;
      const VertexId inside(enclosed_->touched()[spread++]);
      if (search_->distance(inside) < kInfinity) is_in_doubt = false;
      for_each_hop(inside, kBackward, [&](HopId, VertexId next) {
        if (!avoided_->has(junction_of(next))) enclosed_->insert(next);
      });
    }
    const size_t turning_point = kept.size();
    for (VertexId at = goal; at != from; at = search_->parent(at)) kept.push_back(search_->via(at));
    std::reverse(kept.begin() + turning_point, kept.end());
    return path_of(std::move(kept), turning_point);
  }

 private:
  std::optional<Path> best_under(const Clock& clock) {
    router_ = std::make_unique<TimedRouter>(clock, Method::kHierarchy, budget);
    Leg leg;
    const auto [from, to] = router_->in_order(trip.sites[0], trip.sites[1]);
    if (!router_->arrive(from, to, router_->origin, &leg).is_reached()) return std::nullopt;
    const auto along = [&](auto&& name_of) {
      auto taken = to_vector(leg.arcs, name_of);
      std::ranges::sort(taken);
      return cheapest([&](HopId hop) {
        const ArcId arc = trip.arc_of(hop);
        const bool is_taken = arc == kNone || std::ranges::binary_search(taken, name_of(arc));
        return trip.weight(hop) + (is_taken ? 0 : kMaxTotalWeight);
      });
    };
    // The same roads with other turns may leave out a loop that gains nothing.
    auto path = along(std::identity());
    const auto other = along([&](ArcId arc) { return view.graph().original(arc); });
    if (path && other && true_cost(*other) <= true_cost(*path)) path = other;
    if (path) best_cost_ = true_cost(*path), admit(*path);
    return path;
  }

  uint32_t first_vertex_of_junction(VertexId vertex) const {
    const NodeId node = view.graph().node_of(vertex);
    return std::ranges::count(exempt_, node) ? vertex : view.graph().first_vertex[node];
  }

  // On a map, ways that overlap are one road. The parallel edges of a table are not.
  HopId first_hop_of_segment(HopId hop) const {
    const Graph& graph = view.graph();
    const bool is_map = graph.has_inner_nodes() || !graph.vertex_onward.empty();
    if (!is_map && !trip.is_added(hop)) return graph.original(ArcId(hop));
    const auto node = [&](HopId of, Direction direction) {
      const VertexId vertex = trip.end_of(of, direction);
      return vertex < trip.source() ? +graph.node_of(vertex) : +vertex;
    };
    const auto road = [&](HopId of) -> uint32_t {
      const ArcId arc = trip.arc_of(of);
      if (arc == kNone) return kNone;
      return is_map ? graph.shape_of(arc) : +graph.original(arc);
    };
    const uint32_t from = node(hop, kBackward), to = node(hop, kForward);
    HopId first =
        trip.is_added(hop) ? graph.arc_count() : +graph.first_out[graph.first_vertex[NodeId(from)]];
    while (node(first, kForward) != to || node(first, kBackward) != from ||
           road(first) != road(hop))
      ++first;
    return first;
  }

  bool has_spot_, has_turns_;  // the first: whether an end lies in mid-segment
  std::array<TripPotential, 2> potentials_;
  std::vector<NodeId> exempt_;
  std::unique_ptr<TimedRouter> router_;  // null without a clock
  double best_cost_ = 0;
  Poll poll_;
  Lease<TripSearch> search_;
  Lease<Marks> avoided_, enclosed_;
};

}  // namespace byway
