// A graph under one metric, and how its sites join it.
#pragma once

#include <array>

#include "graph/course.hpp"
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
  ArcId arc;  // kNone at a node with no heading
  Distance offset;
};

// Two sites joined without passing a vertex.
struct Join {
  Distance distance = kInfinity;
  ArcId arc = kNone;
};

// What a search needs to know of its two ends.
struct Approaches {
  std::array<std::vector<Anchor>, 2> anchors;
  Join join;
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

  // Of an arc by which a site is left (kForward) or reached.
  Anchor anchor_on(ArcId arc, const Site& site, Direction direction) const {
    const VertexId vertex = direction == kForward ? graph.head[arc] : graph.tail[arc];
    if (site.is_node()) return {vertex, arc, cost[arc]};
    const Distance before = weight_before(graph, cost, arc, site);
    return {vertex, arc, direction == kForward ? cost[arc] - before : before};
  }

  // Calls visit(anchor) for each way to leave (kForward) or to reach the site.
  template <class Visit>
  void for_each_anchor(const Site& site, Direction direction, Visit&& visit) const {
    const auto vertices = [&](NodeId node) {
      return direction == kForward ? graph.starts_of(node) : graph.vertices_of(node);
    };
    if (site.is_at_vertices()) {
      for (const VertexId vertex : vertices(site.node)) visit(Anchor{vertex, kNone, 0});
      return;
    }
    const auto visit_arc = [&](ArcId arc, VertexId = {}) {
      if (site.has_heading() && !fits_heading(graph, arc, site, direction)) return;
      visit(anchor_on(arc, site, direction));
    };
    if (site.is_node()) {
      for (const VertexId vertex : vertices(site.node)) for_each_arc(vertex, direction, visit_arc);
      return;
    }
    for_each_arc_between(vertices(site.node), site.other, site.shape, visit_arc);
    for_each_arc_between(vertices(site.other), site.node, site.shape, visit_arc);
  }

  std::vector<Anchor> anchors(const Site& site, Direction direction) const {
    std::vector<Anchor> found;
    for_each_anchor(site, direction, [&](const Anchor& anchor) { found.push_back(anchor); });
    return found;
  }

  bool is_usable(const Site& segment) const {
    bool has_anchor = filter.is_open() && !segment.has_heading();
    if (!has_anchor) for_each_anchor(segment, kForward, [&](const Anchor&) { has_anchor = true; });
    return has_anchor;
  }

  // Whether an arc by which one site is left goes on to reach another.
  bool leads_on(ArcId arc, const Site& from, const Site& to) const {
    const NodeId head = graph.node_of(graph.head[arc]);
    if (to.is_node() ? head != to.node : segment_of(graph, arc).segment() != to.segment())
      return false;
    if (!from.is_node() && !to.is_node() &&
        (head == to.other ? to.fraction <= from.fraction : from.fraction <= to.fraction))
      return false;
    return !to.has_heading() || fits_heading(graph, arc, to, kBackward);
  }

  // Of such an arc, between the two.
  Distance weight_between(const Anchor& leaving, const Site& to) const {
    return leaving.offset - (cost[leaving.arc] - anchor_on(leaving.arc, to, kBackward).offset);
  }

  // Calls visit(anchor) for each way to leave one site that reaches another before any vertex.
  template <class Visit>
  void for_each_joining(const Site& from, const Site& to, Visit&& visit) const {
    if (from.is_at_vertices() || to.is_at_vertices()) return;
    if (!from.is_node() && !to.is_node() && from.segment() != to.segment()) return;
    for_each_anchor(from, kForward, [&](const Anchor& anchor) {
      if (leads_on(anchor.arc, from, to)) visit(anchor);
    });
  }

  Join join(const Site& from, const Site& to) const {
    if (coincide(from, to)) return {0, kNone};
    Join join;
    for_each_joining(from, to, [&](const Anchor& anchor) {
      if (join.arc == kNone || cost[anchor.arc] < cost[join.arc])
        join = {weight_between(anchor, to), anchor.arc};
    });
    return join;
  }

  // Reuses the memory of `approaches`.
  void find_approaches(const Site& from, const Site& to, Approaches& approaches) const {
    approaches.join = join(from, to);
    for (const Direction side : {kForward, kBackward}) {
      auto& anchors = approaches.anchors[side];
      anchors.clear();
      for_each_anchor(side == kForward ? from : to, side,
                      [&](Anchor at) { anchors.push_back(at); });
    }
  }

  // Calls visit(i, j, distance) for each pair of sites whose join no vertex shows, by rising i.
  template <class Visit>
  void for_each_join(Span<Site> from, Span<Site> to, Visit&& visit) const {
    std::vector<uint32_t> in_mid_segment, headed;
    for (uint32_t j = 0; j < to.size(); ++j) {
      if (!to[j].is_at_vertices()) (to[j].has_heading() ? headed : in_mid_segment).push_back(j);
    }
    const auto segment = [&](uint32_t j) { return to[j].segment(); };
    std::ranges::sort(in_mid_segment, {}, segment);
    for (uint32_t i = 0; i < from.size(); ++i) {
      const auto try_each = [&](const auto& indexes) {
        for (const uint32_t j : indexes) {
          const Distance distance = join(from[i], to[j]).distance;
          if (distance < kInfinity) visit(i, j, distance);
        }
      };
      if (from[i].has_heading()) {
        try_each(ids_below<uint32_t>(to.size()));
        continue;
      }
      try_each(headed);
      if (!from[i].is_node())
        try_each(std::ranges::equal_range(in_mid_segment, from[i].segment(), {}, segment));
    }
  }
};

}  // namespace byway
