// Where a route starts, stops or ends: at a junction, or part of the way along a segment.
#pragma once

#include <tuple>

#include "graph/graph.hpp"

namespace byway {

// The direction in which a site is left and reached.
struct Heading {
  static constexpr float kAny = -1, kUsualTolerance = 45;

  float degrees = kAny;  // from north
  float tolerance = kUsualTolerance;

  bool is_given() const { return degrees != kAny; }
  auto operator<=>(const Heading&) const = default;
};

// The straight line between a point and the site that it was snapped to, if a query charges for it.
struct Walk {
  Point point;
  float metres = 0, seconds = 0;

  static Walk between(Point point, Point on_road, double kmh) {
    if (kmh <= 0 || !point.is_known() || !on_road.is_known()) return {};
    const double metres = metres_between(point, on_road);
    return {point, float(metres), float(3.6 * metres / kmh)};
  }
  auto operator<=>(const Walk&) const = default;
};

// A segment is the road between two junctions. Every arc between them of one shape lies on it,
// whatever its direction or edge. An inner node is a site in mid-segment, like any other spot.
struct Site {
  NodeId node = kNone;
  NodeId other = kNone;  // the segment's higher node; kNone if the site is `node` itself
  uint32_t shape = 0;
  float fraction = 0;  // of the way from `node` to `other`
  Heading heading = {};
  Walk walk = {};

  bool is_node() const { return other == kNone; }
  bool has_heading() const { return heading.is_given(); }
  // Otherwise it is left and reached by certain arcs.
  bool is_at_vertices() const { return is_node() && !has_heading(); }
  bool has_walk() const { return walk.metres > 0; }
  Site on_road() const { return {node, other, shape, fraction, heading}; }
  // With neither heading nor walk. A heading can hold a site to the very end of a segment.
  Site spot() const {
    if (has_heading() && !is_node() && (fraction == 0 || fraction == 1))
      return {fraction == 0 ? node : other};
    return {node, other, shape, fraction};
  }
  auto segment() const { return std::tuple(node, other, shape); }
  auto operator<=>(const Site&) const = default;
};

// Whether one may be on the road at both sites at once.
inline bool coincide(const Site& a, const Site& b) {
  return a.spot() == b.spot() && (!a.has_heading() || !b.has_heading() ||
                                  degrees_apart(a.heading.degrees, b.heading.degrees) <=
                                      a.heading.tolerance + b.heading.tolerance);
}

// Whether every index in the site is in the graph's range.
inline bool lies_on(const Graph& graph, const Site& site) {
  if (site.is_node()) return site.node < graph.node_count();
  return site.node < site.other && site.other < graph.node_count() && site.fraction >= 0 &&
         site.fraction <= 1 && site.shape < graph.shape_count();
}

inline Site segment_of(const Graph& graph, ArcId arc) {
  const NodeId from = graph.tail_node(arc), to = graph.head_node(arc);
  return {std::min(from, to), std::max(from, to), graph.shape_of(arc), 0};
}

// Whether both ends of a segment have coordinates.
inline bool has_points(const Graph& graph, const Site& segment) {
  return !graph.points.empty() && graph.points[segment.node].is_known() &&
         graph.points[segment.other].is_known();
}

// Whether an arc that lies on the segment leads to its higher node.
inline bool rises_on(const Graph& graph, ArcId arc, const Site& segment) {
  return graph.tail_node(arc) == segment.node;
}

// Calls visit(arc) for every arc on a segment that leads to its higher node, or away from that.
void for_each_arc_on(const Graph& graph, const Site& segment, bool is_rising, auto&& visit) {
  const auto [from, to] =
      is_rising ? std::pair(segment.node, segment.other) : std::pair(segment.other, segment.node);
  for (const ArcId arc : graph.arcs_from(graph.vertices_of(from))) {
    if (graph.head_node(arc) == to && graph.shape_of(arc) == segment.shape) visit(arc);
  }
}

// The way from one site to the next. The first and last arc are travelled in part where the site
// lies in mid-segment.
struct Leg {
  Site from, to;
  std::vector<ArcId> arcs;
};

// Calls visit(arc, from, to), all in the order of `direction`. `Site{}` stands for an arc's end.
void for_each_part(const Leg& leg, Direction direction, auto&& visit) {
  const std::array ends = {leg.from, leg.to};
  for (size_t i = 0, count = leg.arcs.size(); i < count; ++i) {
    visit(leg.arcs[direction == kForward ? i : count - 1 - i], i == 0 ? ends[direction] : Site{},
          i + 1 == count ? ends[opposite(direction)] : Site{});
  }
}

using Route = std::vector<Leg>;

}  // namespace byway
