#include "graph/site.hpp"

namespace byway {

std::vector<Point> outline(const Graph& graph, const Site& site) {
  std::vector<Point> line = {graph.points[site.node]};
  for (const Point bend : graph.bends_of(site.shape)) line.push_back(bend);
  line.push_back(graph.points[site.other]);
  return line;
}

std::pair<size_t, Point> locate(Span<Point> line, double fraction) {
  if (line.size() == 2) return {0, interpolate(line[0], line[1], fraction)};
  double left = 0;
  for (size_t i = 1; i < line.size(); ++i) left += metres_between(line[i - 1], line[i]) * fraction;
  for (size_t i = 1; i < line.size(); ++i) {
    const double length = metres_between(line[i - 1], line[i]);
    if (left < length) return {i - 1, interpolate(line[i - 1], line[i], left / length)};
    left -= length;
  }
  return {line.size() - 2, line.back()};
}

Point position(const Graph& graph, const Site& site) {
  if (graph.points.empty()) return {};
  if (site.is_node()) return graph.points[site.node];
  return locate(outline(graph, site), site.fraction).second;
}

std::vector<Point> trace(const Graph& graph, const Leg& leg) {
  if (graph.points.empty()) return {};
  std::vector<Point> line = {position(graph, leg.from)};
  line.reserve(leg.arcs.size() + 1);
  for (size_t i = 0; i < leg.arcs.size(); ++i) {
    const ArcId arc = leg.arcs[i];
    const NodeId to = graph.node_of(graph.head[arc]);
    const bool is_last = i + 1 == leg.arcs.size();
    if (const auto bends = graph.bends_of(graph.shape_of(arc)); !bends.empty()) {
      const bool is_rising = graph.node_of(graph.tail[arc]) <= to;
      const auto passed_before = [&](const Site& site) {
        const size_t piece = locate(outline(graph, site), site.fraction).first;
        return is_rising ? piece : bends.size() - piece;
      };
      const size_t first = i == 0 && !leg.from.is_node() ? passed_before(leg.from) : 0;
      const size_t last = is_last && !leg.to.is_node() ? passed_before(leg.to) : bends.size();
      for (size_t k = first; k < last; ++k) {
        line.push_back(bends[is_rising ? k : bends.size() - 1 - k]);
      }
    }
    line.push_back(is_last ? position(graph, leg.to) : graph.points[to]);
  }
  if (!std::ranges::all_of(line, &Point::is_known)) line.clear();
  return line;
}

}  // namespace byway
