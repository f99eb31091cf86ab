#include "solvers/alternatives/simple_paths.hpp"

namespace byway {

SimplePaths::SimplePaths(const View& of, const Site& start, const Site& end, const Budget& allowed)
    : view(of),
      trip(of.weighted(), start, end),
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
  shortest = cheapest([&](HopId hop) { return trip.weight(hop); });
  if (!shortest || !has_turns_) return;
  for (const HopId hop : std::span(shortest->hops).first(shortest->hops.size() - 1)) {
    const NodeId node = view.graph().node_of(trip.end_of(hop, kForward));
    if (!avoided_->insert(view.graph().first_vertex[node])) exempt_.push_back(node);
  }
}

uint32_t SimplePaths::first_vertex_of_junction(VertexId vertex) const {
  const NodeId node = view.graph().node_of(vertex);
  return std::ranges::count(exempt_, node) ? vertex : view.graph().first_vertex[node];
}

// On a map, ways that overlap are one road. The parallel edges of a table are not.
HopId SimplePaths::first_hop_of_segment(HopId hop) const {
  const Graph& graph = view.graph();
  const bool is_map =
      graph.has_inner_nodes() || graph.arc_original.empty() || !graph.vertex_onward.empty();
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
  while (node(first, kForward) != to || node(first, kBackward) != from || road(first) != road(hop))
    ++first;
  return first;
}

Distance SimplePaths::roads_of(const Path& path) const {
  Distance roads = path.length;
  if (!has_turns_) return roads;
  for (const HopId hop : path.hops) roads -= trip.turn_weight(hop);
  return roads;
}

bool SimplePaths::passes_an_end(HopId hop) const {
  if (!has_spot_ || trip.is_added(hop)) return false;
  const auto segment = byway::segment_of(view.graph(), ArcId(hop)).segment();
  // Against its heading, an end cannot be helped.
  return std::ranges::any_of(trip.sites, [&](const Site& end) {
    return segment == end.segment() &&
           (!end.has_heading() || fits_heading(view.graph(), ArcId(hop), end, kForward));
  });
}

size_t SimplePaths::simple_prefix(Span<HopId> hops) {
  poll_(hops.size() / 4);
  avoided_->clear();
  size_t count = 0;
  while (count < hops.size() && avoided_->insert(junction_of(trip.end_of(hops[count], kForward))))
    ++count;
  return count;
}

Path SimplePaths::path_of(std::vector<HopId> hops, size_t turning_point) const {
  Path path{std::move(hops), 0, turning_point};
  for (const HopId hop : path.hops) path.length += trip.weight(hop);
  return path;
}

// A*. If the goal is walled in, it would search the whole graph to find that out. So once it has
// gone on for a while, a second search spreads from the goal, and ends both if it runs dry.
std::optional<std::vector<HopId>> SimplePaths::search(VertexId from, Direction direction,
                                                      auto&& weight) {
  constexpr size_t kHopsBeforeDoubt = 1000;
  const VertexId goal = trip.origin(opposite(direction));
  search_->clear();
  enclosed_->clear();
  enclosed_->insert(goal);
  search_->relax(from, 0, kNone, kNone);
  bool is_in_doubt = true;
  for (size_t hops = 0, spread = 0; !search_->is_settled(goal); ++hops) {
    if (search_->frontier() >= kInfinity) return std::nullopt;
    poll_(2);
    const VertexId vertex = search_->settle();
    for_each_hop(vertex, direction, [&](HopId hop, VertexId next) {
      const Distance to_next = search_->distance(vertex) + weight(hop);
      if (avoided_->has(junction_of(next)) || !search_->improve(next, to_next, vertex, hop)) return;
      if (least(direction, next) < kInfinity)
        search_->enqueue(next, to_next + least(direction, next));
    });
    if (hops < kHopsBeforeDoubt || !is_in_doubt) continue;
    if (spread == enclosed_->touched().size()) return std::nullopt;
    const VertexId inside(enclosed_->touched()[spread++]);
    if (search_->distance(inside) < kInfinity) is_in_doubt = false;
    for_each_hop(inside, opposite(direction), [&](HopId, VertexId next) {
      if (!avoided_->has(junction_of(next))) enclosed_->insert(next);
    });
  }
  std::vector<HopId> hops;
  for (VertexId at = goal; at != from; at = search_->parent(at)) hops.push_back(search_->via(at));
  if (direction == kForward) std::ranges::reverse(hops);
  return hops;
}

std::optional<std::vector<HopId>> SimplePaths::detour(VertexId from, Direction direction,
                                                      Span<HopId> kept, Span<HopId> banned) {
  avoided_->clear();
  for (const HopId hop : kept) avoided_->insert(junction_of(trip.end_of(hop, direction)));
  return search(from, direction, [&](HopId hop) {
    return std::ranges::count(banned, hop) ? kInfinity : trip.weight(hop);
  });
}

std::optional<Path> SimplePaths::cheapest(const std::function<Distance(HopId)>& weight) {
  avoided_->clear();
  auto hops = search(trip.source(), kForward, weight);
  return hops ? std::optional(path_of(std::move(*hops), 0)) : std::nullopt;
}

}  // namespace byway
