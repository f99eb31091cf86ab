#include "clock/multi_source_dijkstra.hpp"

#include "metric/dijkstra.hpp"

namespace byway {

MultiSourceDijkstra::MultiSourceDijkstra(const View& view, const Clock* clock, Direction side,
                                         Span<Site> from, const Budget& budget)
    : weighted(clock ? clock->weighted : view.weighted()),
      direction(side),
      origins(from),
      zero(clock ? clock->departure : 0),
      clock_(clock),
      poll_(budget),
      search_(view.graph().vertex_count()),
      origins_of_(view.graph().vertex_count()) {
  if (clock && direction == kBackward) throw std::invalid_argument("a clock runs forward only");
  if (clock) travel_time_.emplace(*clock);
}

void MultiSourceDijkstra::restart() {
  search_->clear();
  for (uint32_t origin = 0; origin < origins.size(); ++origin) {
    poll_();
    weighted.for_each_anchor(origins[origin], direction, [&](const Anchor& at) {
      const Distance label = travel_time_ ? travel_time_->from_site(at, zero) : at.offset;
      if (!search_->improve(at.vertex, label, kNone, at.arc)) return;
      search_->enqueue(at.vertex, label);
      origins_of_->again(at.vertex) = origin;
    });
  }
}

VertexId MultiSourceDijkstra::settle() {
  poll_();
  const VertexId vertex = search_->settle();
  const Distance here = label(vertex);
  if (const VertexId parent = search_->parent(vertex); origins.size() > 1 && parent != kNone)
    origins_of_->again(vertex) = origin_of(parent);
  weighted.for_each_arc(vertex, direction, [&](ArcId arc, VertexId next) {
    if (direction == kForward) weighted.prefetch_arcs_from(next);
    search_->relax(next, cross(arc, here, 0, weighted.cost[arc]), vertex, arc);
  });
  return vertex;
}

MultiSourceDijkstra::Way MultiSourceDijkstra::way_by(const Anchor& last) {
  const Distance here = label(last.vertex);
  if (here >= kInfinity) return {};
  return {travel_time_ ? travel_time_->to_site(last, here) : here + last.offset, last};
}

MultiSourceDijkstra::Way MultiSourceDijkstra::direct_way(const Site& origin, const Site& site) {
  const auto plain_join = [&] {
    return direction == kForward ? weighted.join(origin, site) : weighted.join(site, origin);
  };
  const Join join = travel_time_ ? travel_time_->join(origin, site, zero) : plain_join();
  return {join.distance, {kNone, join.arc, 0}};
}

MultiSourceDijkstra::Way MultiSourceDijkstra::best_way(const Site& site) {
  const auto anchors = weighted.anchors(site, opposite(direction));
  Way best = direct_way(origins[0], site);
  const auto consider = [&](const Anchor& at) {
    if (const Way way = way_by(at); way.label < best.label) best = way;
  };
  std::ranges::for_each(anchors, consider);
  while (!anchors.empty() && frontier() < best.label) {
    const VertexId vertex = settle();
    for (const Anchor& at : anchors) {
      if (at.vertex == vertex) consider(at);
    }
  }
  return best;
}

Leg MultiSourceDijkstra::leg_of(const Way& way, const Site& site) const {
  std::vector<ArcId> arcs;
  if (way.last.arc != kNone) arcs.push_back(way.last.arc);
  append_path(*search_, kBackward, way.last.vertex, arcs);
  if (direction == kBackward) return {site, origins[0], std::move(arcs)};
  std::ranges::reverse(arcs);
  return {origins[0], site, std::move(arcs)};
}

Distance MultiSourceDijkstra::label_at(double cost) const {
  return clock_ ? std::min(zero + clock_->ticks_of(cost), clock_->last)
                : weighted.cost.scale.units_within(cost);
}

}  // namespace byway
