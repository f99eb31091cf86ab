// A graph under one metric, and how its sites join it.
#pragma once

#include "graph/site.hpp"
#include "metric/metrics.hpp"

namespace byway {

// How much of an arc's cost lies before `site` on it: all of its turn, and a part of its road.
// Differences of this add up exactly, so stopping on the way never changes the roads' cost.
inline Distance weight_before(const Graph& graph, const Cost& cost, ArcId arc, const Site& site) {
  assert(!site.is_node());
  const Distance road = cost[graph.original(arc)];
  const auto to_site = Distance(std::llround(double(road) * site.fraction));
  return cost[arc] - (graph.node_of(graph.tail[arc]) == site.node ? road - to_site : to_site);
}

inline Distance total(const Graph& graph, const Cost& cost, const Leg& leg) {
  if (leg.arcs.empty()) return 0;
  Distance sum = 0;
  for (const ArcId arc : leg.arcs) sum += cost[arc];
  const ArcId first = leg.arcs.front(), last = leg.arcs.back();
  if (!leg.to.is_node()) sum -= cost[last] - weight_before(graph, cost, last, leg.to);
  if (!leg.from.is_node()) sum -= weight_before(graph, cost, first, leg.from);
  return sum;
}

// A vertex by which a site is left or reached, and the part of an arc between the two.
struct Anchor {
  VertexId vertex;
  ArcId arc;  // kNone at a node
  Distance offset;
};

// Two sites joined without passing a vertex.
struct Join {
  Distance distance = kInfinity;
  ArcId arc = kNone;
};

struct WeightedGraph : Metric {
  const Graph& graph = metrics.graph;

  // Calls visit(arc, neighbour) for the usable arcs that leave (kForward) or enter the vertex.
  template <class Visit>
  void for_each_arc(VertexId vertex, Direction direction, Visit&& visit) const {
    if (direction == kForward) {
      for (const ArcId arc : graph.arcs_from(vertex)) {
        if (allows(arc)) visit(arc, graph.head[arc]);
      }
    } else {
      for (const ArcId arc : graph.arcs_into(vertex)) {
        if (allows(arc)) visit(arc, graph.tail[arc]);
      }
    }
  }

  // Calls visit(arc) for the usable arcs of a segment that lead from these vertices to its far end.
  template <class Visit>
  void for_each_arc_between(auto vertices, NodeId to, uint32_t shape, Visit&& visit) const {
    for (const ArcId arc : graph.arcs_from(vertices)) {
      if (graph.node_of(graph.head[arc]) == to && graph.shape_of(arc) == shape && allows(arc)) {
        visit(arc);
      }
    }
  }

  // Calls visit(anchor) for each way to leave (kForward) or to reach the site.
  template <class Visit>
  void for_each_anchor(const Site& site, Direction direction, Visit&& visit) const {
    const auto vertices = [&](NodeId node) {
      return direction == kForward ? graph.starts_of(node) : graph.vertices_of(node);
    };
    if (site.is_node()) {
      for (const VertexId vertex : vertices(site.node)) visit(Anchor{vertex, kNone, 0});
      return;
    }
    const auto visit_arc = [&](ArcId arc) {
      const Distance before = weight_before(graph, cost, arc, site);
      visit(direction == kForward ? Anchor{graph.head[arc], arc, cost[arc] - before}
                                  : Anchor{graph.tail[arc], arc, before});
    };
    for_each_arc_between(vertices(site.node), site.other, site.shape, visit_arc);
    for_each_arc_between(vertices(site.other), site.node, site.shape, visit_arc);
  }

  bool is_usable(const Site& segment) const {
    bool has_anchor = filter.is_open();
    if (!has_anchor) for_each_anchor(segment, kForward, [&](const Anchor&) { has_anchor = true; });
    return has_anchor;
  }

  // Calls visit(arc) for the usable arcs that lead from one site in mid-segment straight to
  // another.
  template <class Visit>
  void for_each_joining_arc(const Site& from, const Site& to, Visit&& visit) const {
    if (from.is_node() || from.segment() != to.segment()) return;
    if (from.fraction < to.fraction)
      for_each_arc_between(graph.starts_of(to.node), to.other, to.shape, visit);
    if (from.fraction > to.fraction)
      for_each_arc_between(graph.starts_of(to.other), to.node, to.shape, visit);
  }

  Join join(const Site& from, const Site& to) const {
    if (from == to) return {0, kNone};
    Join join;
    for_each_joining_arc(from, to, [&](ArcId arc) {
      if (join.arc != kNone && cost[arc] >= cost[join.arc]) return;
      join = {weight_before(graph, cost, arc, to) - weight_before(graph, cost, arc, from), arc};
    });
    return join;
  }

  // Calls visit(i, j, distance) for each pair of sites in mid-segment that has a join, by rising i.
  template <class Visit>
  void for_each_join(Span<Site> from, Span<Site> to, Visit&& visit) const {
    std::vector<uint32_t> order;
    for (uint32_t j = 0; j < to.size(); ++j) {
      if (!to[j].is_node()) order.push_back(j);
    }
    const auto segment = [&](uint32_t j) { return to[j].segment(); };
    std::ranges::sort(order, {}, segment);
    for (uint32_t i = 0; i < from.size() && !order.empty(); ++i) {
      for (const uint32_t j : std::ranges::equal_range(order, from[i].segment(), {}, segment)) {
        const Distance distance = join(from[i], to[j]).distance;
        if (distance < kInfinity) visit(i, j, distance);
      }
    }
  }
};

}  // namespace byway
