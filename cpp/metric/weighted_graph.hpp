// A graph under one metric, and how its sites join it.
#pragma once

#include "metric/metrics.hpp"

namespace byway {

// How much of an arc's cost lies before `site` on it: all of its turn, and a part of its road.
// Differences of this add up exactly, so stopping on the way never changes the roads' cost.
[[gnu::noinline]] inline Distance weight_before(const Graph& graph, const Cost& cost, ArcId arc,
                                                const Site& site) {
  assert(!site.is_node());
  const ArcId original = graph.original(arc);
  const Distance road = cost[original];
  double share = site.fraction;
  if (cost.shares && cost.shares->contains(original)) {
    const auto& before = cost.shares->at(original);
    const Course course(graph, site);
    const size_t piece = course.piece_at(share);
    const double from = course.fraction(piece), to = course.fraction(piece + 1);
    share = std::lerp(before[piece], before[piece + 1], (share - from) / (to - from));
  } else if (!cost.by_slope.empty()) {
    share = graph.relief.of(arc).share_before(share, rises_on(graph, arc, site), cost.by_slope);
  }
  const auto to_site = Distance(std::llround(double(road) * share));
  return cost[arc] - (rises_on(graph, arc, site) ? road - to_site : to_site);
}

// Likewise, where a junction stands for the arc's tail (kForward) or its head.
inline Distance weight_to(const Graph& graph, const Cost& cost, ArcId arc, const Site& site,
                          Direction side) {
  if (!site.is_node()) return weight_before(graph, cost, arc, site);
  return side == kForward ? 0 : cost[arc];
}

inline Distance total(const Graph& graph, const Cost& cost, const Leg& leg) {
  if (leg.arcs.empty()) return cost.walks(leg.from, leg.to);
  Distance sum = cost.walk(leg.from) + cost.walk(leg.to);
  for (const ArcId arc : leg.arcs) sum += cost[arc];
  const ArcId first = leg.arcs.front(), last = leg.arcs.back();
  if (!leg.to.is_node()) sum -= cost[last] - weight_before(graph, cost, last, leg.to);
  if (!leg.from.is_node()) sum -= weight_before(graph, cost, first, leg.from);
  return sum;
}

// A vertex by which a site is left or reached, and what lies between the two: a part of an arc,
// and the site's walk.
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
  std::vector<ArcId> joining;  // for the clock, under which the cheapest join need not be the best
};

struct WeightedGraph : Metric {
  const Graph& graph = metrics.graph;

  // Calls visit(arc, neighbour) for the usable arcs that leave (kForward) or enter the vertex.
  [[gnu::always_inline]] void for_each_arc(VertexId vertex, Direction direction,
                                           auto&& visit) const {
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

  // For a vertex that joins a queue. Inlined, or GCC drops the call as having no effect.
  [[gnu::always_inline]] void prefetch_arcs_from(VertexId vertex) const {
    const ArcId first = graph.first_out[vertex];
    __builtin_prefetch(graph.head.data() + first);
    __builtin_prefetch(cost.weights.data() + first);
  }

  auto vertices_at(NodeId node, Direction direction) const {
    return direction == kForward ? graph.starts_of(node) : graph.vertices_of(node);
  }

  // Calls visit(arc) for the arcs of allowed classes by which a site is left (kForward) or reached.
  // Closures are not heeded, since they may lie beyond the part that is travelled.
  void for_each_arc_at(const Site& site, Direction direction, auto&& visit) const {
    const auto consider = [&](ArcId arc) {
      if (allows_class_of(arc) &&
          (!site.has_heading() || fits_heading(graph, arc, site, direction)))
        visit(arc);
    };
    if (site.is_node()) {
      for (const VertexId vertex : vertices_at(site.node, direction)) {
        if (direction == kForward) {
          for (const ArcId arc : graph.arcs_from(vertex)) consider(arc);
        } else {
          for (const ArcId arc : graph.arcs_into(vertex)) consider(arc);
        }
      }
      return;
    }
    for (const auto& [from, to] : {std::pair(site.node, site.other), {site.other, site.node}}) {
      for (const ArcId arc : graph.arcs_from(vertices_at(from, direction))) {
        if (graph.head_node(arc) == to && graph.shape_of(arc) == site.shape) consider(arc);
      }
    }
  }

  // `Site{}` stands for an end of the arc.
  bool is_open(ArcId arc, const Site& from, const Site& to) const {
    return !closures || !closures->blocks(arc, from, to);
  }
  bool is_open(ArcId arc, const Site& site, Direction direction) const {
    return direction == kForward ? is_open(arc, site, Site{}) : is_open(arc, Site{}, site);
  }

  // Of an arc by which a site is left (kForward) or reached.
  Anchor anchor_on(ArcId arc, const Site& site, Direction direction) const {
    const VertexId vertex = graph.end_of(arc, direction);
    if (site.is_node()) return {vertex, arc, cost[arc] + cost.walk(site)};
    const Distance before = weight_before(graph, cost, arc, site);
    return {vertex, arc, (direction == kForward ? cost[arc] - before : before) + cost.walk(site)};
  }

  // Calls visit(anchor) for each way to leave (kForward) or to reach the site.
  void for_each_anchor(const Site& site, Direction direction, auto&& visit) const {
    if (site.is_at_vertices()) {
      for (const VertexId vertex : vertices_at(site.node, direction))
        visit(Anchor{vertex, kNone, cost.walk(site)});
      return;
    }
    for_each_arc_at(site, direction, [&](ArcId arc) {
      if (is_open(arc, site, direction)) visit(anchor_on(arc, site, direction));
    });
  }

  [[gnu::noinline]] std::vector<Anchor> anchors(const Site& site, Direction direction) const {
    std::vector<Anchor> found;
    for_each_anchor(site, direction, [&](const Anchor& anchor) { found.push_back(anchor); });
    return found;
  }

  // Of a spot in mid-segment.
  bool is_usable(const Site& spot) const {
    bool has_arc = filter.passes_all() && !closures && !spot.has_heading();
    if (!has_arc)
      for_each_arc_at(spot, kForward, [&](ArcId arc) { has_arc |= is_open(arc, spot, spot); });
    return has_arc;
  }

  // Whether an arc by which one site is left goes on to reach another.
  [[gnu::noinline]] bool leads_on(ArcId arc, const Site& from, const Site& to) const {
    const NodeId head = graph.head_node(arc);
    if (to.is_node() ? head != to.node : segment_of(graph, arc).segment() != to.segment())
      return false;
    if (!from.is_node() && !to.is_node() &&
        (head == to.other ? to.fraction <= from.fraction : from.fraction <= to.fraction))
      return false;
    return is_open(arc, from, to) && (!to.has_heading() || fits_heading(graph, arc, to, kBackward));
  }

  // Of such an arc, between the two.
  Distance weight_between(const Anchor& leaving, const Site& to) const {
    return leaving.offset - (cost[leaving.arc] - anchor_on(leaving.arc, to, kBackward).offset);
  }

  // Calls visit(anchor) for each way to leave one site that reaches another before any vertex.
  void for_each_joining(const Site& from, const Site& to, auto&& visit) const {
    if (from.is_at_vertices() || to.is_at_vertices()) return;
    if (!from.is_node() && !to.is_node() && from.segment() != to.segment()) return;
    for_each_arc_at(from, kForward, [&](ArcId arc) {
      if (leads_on(arc, from, to)) visit(anchor_on(arc, from, kForward));
    });
  }

  [[gnu::noinline]] Join join(const Site& from, const Site& to) const {
    if (coincide(from, to)) return {cost.walks(from, to), kNone};
    Join join;
    for_each_joining(from, to, [&](const Anchor& anchor) {
      if (join.arc == kNone || cost[anchor.arc] < cost[join.arc])
        join = {weight_between(anchor, to), anchor.arc};
    });
    return join;
  }

  // Without the walks, which are the same for every way. Reuses the memory of `approaches`.
  void find_approaches(const Site& from, const Site& to, Approaches& approaches) const {
    if (from.has_walk() || to.has_walk())
      return find_approaches(from.on_road(), to.on_road(), approaches);
    approaches.join = join(from, to);
    for (const Direction side : {kForward, kBackward}) {
      auto& anchors = approaches.anchors[side];
      anchors.clear();
      for_each_anchor(side == kForward ? from : to, side,
                      [&](Anchor at) { anchors.push_back(at); });
    }
  }

  // Calls visit(i, j, distance) for each pair of sites whose join no vertex shows, by rising i.
  void for_each_join(Span<Site> from, Span<Site> to, auto&& visit) const {
    std::vector<uint32_t> by_segment, headed;
    for (uint32_t j = 0; j < to.size(); ++j) {
      if (!to[j].is_at_vertices() || to[j].has_walk())
        (to[j].has_heading() ? headed : by_segment).push_back(j);
    }
    const auto segment = [&](uint32_t j) { return to[j].segment(); };
    std::ranges::sort(by_segment, {}, segment);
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
      if (!from[i].is_node() || from[i].has_walk())
        try_each(std::ranges::equal_range(by_segment, from[i].segment(), {}, segment));
    }
  }
};

}  // namespace byway
