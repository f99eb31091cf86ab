// Where a route starts, stops or ends: at a node, or part of the way along a segment.
#pragma once

#include <tuple>
#include <vector>

#include "graph/graph.hpp"

namespace byway {

// A segment is the road between two nodes. Every arc between them of one shape lies on it,
// whatever its direction or edge.
struct Site {
  NodeId node = kNone;
  NodeId other = kNone;  // the segment's higher node; kNone if the site is `node` itself
  uint32_t shape = 0;
  float fraction = 0;  // of the way from `node` to `other`

  bool is_node() const { return other == kNone; }
  auto segment() const { return std::tuple(node, other, shape); }
  auto operator<=>(const Site&) const = default;
};

// Whether every index in the site is in the graph's range.
inline bool lies_on(const Graph& graph, const Site& site) {
  if (site.is_node()) return site.node < graph.node_count();
  return site.node < site.other && site.other < graph.points.size() && site.fraction >= 0 &&
         site.fraction <= 1 &&
         (site.shape == 0 ||
          (!graph.edge_shape.empty() && site.shape < graph.first_bend.size() - 1));
}

// The way from one site to the next. The first and last arc are travelled in part where the site
// lies in mid-segment.
struct Leg {
  Site from, to;
  std::vector<ArcId> arcs;
};

using Route = std::vector<Leg>;

// The points of a site's segment, from `node` to `other`.
std::vector<Point> outline(const Graph& graph, const Site& site);

// The index of the piece of `line` in which `fraction` of its length is reached, and the point.
std::pair<size_t, Point> locate(Span<Point> line, double fraction);

Point position(const Graph& graph, const Site& site);

// The points that a leg passes, ends included; none if a node on it has no coordinates.
std::vector<Point> trace(const Graph& graph, const Leg& leg);

}  // namespace byway
