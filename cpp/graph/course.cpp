#include "graph/course.hpp"

namespace byway {

double Course::fraction(size_t index) const {
  if (index == 0 || index == last()) return index > 0;
  if (graph_.has_inner_nodes()) return graph_.bend_fractions[first_bend_ + index - 1];
  if (measured_.empty()) {
    measured_ = {0};
    for (size_t i = 0; i < last(); ++i)
      measured_.push_back(measured_.back() + metres_between(point(i), point(i + 1)));
  }
  return measured_.back() > 0 ? measured_[index] / measured_.back() : 0;
}

double Course::metres(size_t first, size_t last) const {
  double sum = 0;
  Point to = point(first);
  for (size_t piece = first; piece < last; ++piece) {
    const Point from = std::exchange(to, point(piece + 1));
    if (!from.is_known() || !to.is_known()) return NAN;
    sum += metres_between(from, to);
  }
  return sum;
}

size_t Course::piece_at(double wanted) const {
  const auto bends = std::views::iota(size_t{1}, last());
  const auto is_passed = [&](size_t index) { return fraction(index) <= wanted; };
  return std::ranges::partition_point(bends, is_passed) - bends.begin();
}

Point Course::position_at(double wanted) const {
  const size_t piece = piece_at(wanted);
  const double from = fraction(piece), to = fraction(piece + 1);
  return interpolate(point(piece), point(piece + 1), to > from ? (wanted - from) / (to - from) : 1);
}

Site site_of(const Graph& graph, NodeId node) {
  if (!graph.has_inner_nodes() || graph.node_bend[node] == 0) return {node};
  const uint32_t bend = graph.node_bend[node] - 1;
  const auto shape =
      uint32_t(std::ranges::upper_bound(graph.first_bend, bend) - graph.first_bend.begin() - 1);
  return {graph.shape_ends[2 * size_t(shape)], graph.shape_ends[2 * size_t(shape) + 1], shape,
          graph.bend_fractions[bend]};
}

NodeId node_at(const Graph& graph, const Site& site) {
  if (site.is_node()) return site.node;
  if (!graph.has_inner_nodes()) return kNone;
  const Course course(graph, site);
  const size_t piece = course.piece_at(site.fraction);
  return piece > 0 && course.fraction(piece) == site.fraction ? course.node(piece) : kNone;
}

Point position(const Graph& graph, const Site& site) {
  if (graph.points.empty()) return {};
  return site.is_node() ? graph.points[site.node] : Course(graph, site).position_at(site.fraction);
}

double height_of(const Graph& graph, const Site& site) {
  double height = NAN;
  if (graph.relief.empty()) return height;
  const auto try_arc = [&](ArcId arc) {
    const Site segment = segment_of(graph, arc);
    if (site.is_node()) height = graph.relief.of(arc).height_at(segment.node != site.node);
    if (segment.segment() == site.segment()) height = graph.relief.of(arc).height_at(site.fraction);
  };
  for (const VertexId vertex : graph.vertices_of(site.node)) {
    std::ranges::for_each(graph.arcs_from(vertex), try_arc);
    std::ranges::for_each(graph.arcs_into(vertex), try_arc);
  }
  return height;
}

bool fits_heading(const Graph& graph, ArcId arc, const Site& site, Direction direction) {
  if (graph.points.empty()) return false;
  const Site segment = segment_of(graph, arc);
  const Course course(graph, segment);
  const bool is_rising = rises_on(graph, arc, segment);
  const auto fits = [&](size_t piece) {
    return degrees_apart(course.bearing_of(piece, is_rising), site.heading.degrees) <=
           site.heading.tolerance;
  };
  if (site.is_node()) return fits(is_rising == (direction == kForward) ? 0 : course.last() - 1);
  constexpr double kRounding = 1e-7;
  const size_t last = course.piece_at(site.fraction + kRounding);
  for (size_t piece = course.piece_at(site.fraction - kRounding); piece <= last; ++piece) {
    if (fits(piece)) return true;
  }
  return false;
}

std::vector<Point> trace(const Graph& graph, const Leg& leg) {
  if (graph.points.empty()) return {};
  std::vector<Point> line = {position(graph, leg.from)};
  line.reserve(4 * leg.arcs.size() + 1);
  for (size_t i = 0; i < leg.arcs.size(); ++i) {
    for_each_bend(graph, leg, i,
                  [&](const Course& course, size_t bend) { line.push_back(course.point(bend)); });
    line.push_back(i + 1 == leg.arcs.size() ? position(graph, leg.to)
                                            : graph.points[graph.head_node(leg.arcs[i])]);
  }
  if (!std::ranges::all_of(line, &Point::is_known)) line.clear();
  return line;
}

}  // namespace byway
