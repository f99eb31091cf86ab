// The line of a segment: its two ends and the bends between them, which may be nodes.
#pragma once

#include "graph/site.hpp"

namespace byway {

// Its points are counted from the segment's lower node.
class Course {
 public:
  Course(const Graph& graph, const Site& segment)
      : graph_(graph), ends_{segment.node, segment.other} {
    if (segment.shape == 0) return;
    first_bend_ = graph.first_bend[segment.shape];
    bend_count_ = graph.first_bend[segment.shape + 1] - first_bend_;
  }

  size_t last() const { return bend_count_ + 1; }

  // kNone at a bend that is no node.
  NodeId node(size_t index) const {
    if (index == 0 || index == last()) return ends_[index > 0];
    return graph_.has_inner_nodes() ? graph_.bend_node[first_bend_ + index - 1] : kNone;
  }
  Point point(size_t index) const {
    const NodeId at = node(index);
    return at == kNone ? graph_.bend_points[first_bend_ + index - 1] : graph_.points[at];
  }

  // How much of the way lies before a point. It never falls; from node to node it rises.
  double fraction(size_t index) const;
  double middle_of(size_t piece) const { return (fraction(piece) + fraction(piece + 1)) / 2; }

  // From one point to a later one; not a number if any on the way has no coordinates.
  double metres(size_t first, size_t last) const;
  double metres() const { return metres(0, last()); }

  // The last point that lies at or before this fraction, short of the far end.
  size_t piece_at(double fraction) const;
  Point position_at(double fraction) const;

  // Of the piece after a point, towards the higher node or away from it.
  double bearing_of(size_t piece, bool is_rising) const {
    return bearing(point(piece + !is_rising), point(piece + is_rising));
  }

 private:
  const Graph& graph_;
  std::array<NodeId, 2> ends_;
  uint32_t first_bend_ = 0, bend_count_ = 0;
  mutable std::vector<double> measured_;  // the fractions, where the file has none
};

Site site_of(const Graph& graph, NodeId node);

// The node at which a site lies, be it a junction or an inner node; else kNone.
NodeId node_at(const Graph& graph, const Site& site);

Point position(const Graph& graph, const Site& site);

// Not a number if it is unknown.
double height_of(const Graph& graph, const Site& site);

// Whether an arc leaves (kForward) or reaches a site that lies on it in the site's heading. At a
// bend, either side may fit.
bool fits_heading(const Graph& graph, ArcId arc, const Site& site, Direction direction);

// Calls visit(course, index) for each bend that a leg passes on one of its arcs, in order. One at
// which the leg begins or ends is not passed.
void for_each_bend(const Graph& graph, const Leg& leg, size_t arc_index, auto&& visit) {
  const ArcId arc = leg.arcs[arc_index];
  if (graph.shape_of(arc) == 0) return;
  const Site segment = segment_of(graph, arc);
  const Course course(graph, segment);
  const bool is_rising = rises_on(graph, arc, segment);
  size_t first = 1, last = course.last();
  const auto cut = [&](const Site& site, bool keeps_higher) {
    if (site.is_node()) return;
    const size_t piece = course.piece_at(site.fraction);
    if (keeps_higher) {
      first = piece + 1;
    } else {
      last = piece + (course.fraction(piece) < site.fraction);
    }
  };
  if (arc_index == 0) cut(leg.from, is_rising);
  if (arc_index + 1 == leg.arcs.size()) cut(leg.to, !is_rising);
  for (size_t i = first; i < last; ++i) visit(course, is_rising ? i : first + last - 1 - i);
}

// The points that a leg passes, ends included; none if a node on it has no coordinates.
std::vector<Point> trace(const Graph& graph, const Leg& leg);

}  // namespace byway
