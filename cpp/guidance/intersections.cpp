#include "guidance/intersections.hpp"

#include "graph/course.hpp"

namespace byway {
namespace {

struct Arrow {
  std::string_view tag, word;
  double turn;
};
constexpr double kBack = 180;
constexpr Arrow kArrows[] = {{"reverse", "uturn", kBack},
                             {"sharp_left", "sharp left", -135},
                             {"left", "left", -90},
                             {"slight_left", "slight left", -40},
                             {"merge_to_left", "slight left", 0},
                             {"through", "straight", 0},
                             {"merge_to_right", "slight right", 0},
                             {"slight_right", "slight right", 40},
                             {"right", "right", 90},
                             {"sharp_right", "sharp right", 135}};
// An arrow may stand for a road that lies so many degrees from where it points.
constexpr double kArrowDegrees = 80;

void for_each_piece(std::string_view text, char separator, auto&& visit) {
  for (size_t end; (end = text.find(separator)) != text.npos; text.remove_prefix(end + 1))
    visit(text.substr(0, end));
  visit(text);
}

double nearest_of(Span<double> turns, double turn) {
  return std::ranges::min(turns, {}, [&](double other) { return std::abs(other - turn); });
}

// Which of the arrows mean the exit `taken`. Both lists are sorted from left to right.
std::vector<double> arrows_for(Span<double> arrows, Span<double> exits, double taken) {
  const auto fits = [](double arrow, double exit) {
    return std::abs(arrow - exit) < kArrowDegrees;
  };
  // As many arrows as exits mean those in order. At a narrow fork, left may be nearly straight on.
  const auto fits_at_fork = [](double arrow, double exit) {
    return std::abs(arrow - exit) < (arrow == 0 ? 35 : kArrowDegrees + 30);
  };
  if (std::ranges::equal(arrows, exits, fits) || std::ranges::equal(arrows, exits, fits_at_fork))
    return {arrows[std::ranges::find(exits, taken) - exits.begin()]};
  std::vector<double> found;
  for (const double arrow : arrows) {
    if (nearest_of(exits, arrow) == taken && fits(arrow, taken) &&
        std::abs(arrow - taken) < std::abs(nearest_of(arrows, taken) - taken) + 45)
      found.push_back(arrow);
  }
  const double nearest = nearest_of(arrows, taken);
  if (found.empty() && std::abs(nearest - taken) < 50) found = {nearest};
  return found;
}

}  // namespace

// It looks about 12 m along the arc, because the very first piece often points elsewhere.
double bearing_of(const Graph& graph, ArcId arc, Direction end) {
  constexpr double kUnits = 12 / kEarthRadius / kRadiansPerUnit;
  if (graph.points.empty()) return NAN;
  const Site segment = segment_of(graph, arc);
  const Course course(graph, segment);
  const bool is_low = rises_on(graph, arc, segment) == (end == kForward);
  const Point here = course.point(is_low ? 0 : course.last());
  Point there = here;
  for (size_t i = 1; i <= course.last(); ++i) {
    there = course.point(is_low ? i : course.last() - i);
    const double north = double(there.lat) - here.lat, east = eastward(here.lon, there.lon);
    if (std::abs(north) + 0.7 * std::abs(east) > kUnits) break;
  }
  return end == kForward ? bearing(here, there) : bearing(there, here);
}

Intersection::Intersection(const WeightedGraph& weighted, ArcId in, ArcId out)
    : node(weighted.graph.head_node(in)) {
  const Graph& graph = weighted.graph;
  std::vector<std::pair<Site, Road>> found;
  const auto road_of = [&](ArcId arc, Direction end) -> auto& {
    const Site segment = segment_of(graph, arc);
    const auto known = std::ranges::find(found, segment, &std::pair<Site, Road>::first);
    if (known != found.end()) return *known;
    const double degrees = bearing_of(graph, arc, end) + (end == kForward ? 360 : 540);
    return found.emplace_back(
        segment, Road{std::isnan(degrees) ? 0 : std::fmod(std::round(degrees), 360), false});
  };
  const Site came = road_of(in, kBackward).first, taken = segment_of(graph, out);
  road_of(out, kForward).second.may_enter = true;
  for (const ArcId arc : graph.arcs_from(graph.onward(graph.head[in]))) {
    auto& [segment, road] = road_of(arc, kForward);
    road.may_enter |= segment != came && weighted.allows_class_of(arc);
  }
  for (const VertexId vertex : graph.vertices_of(node)) {
    for (const ArcId arc : graph.arcs_into(vertex)) road_of(arc, kBackward);
    for (const ArcId arc : graph.arcs_from(vertex)) road_of(arc, kForward);
  }
  std::ranges::sort(found, {}, [](const auto& one) { return one.second.bearing; });
  for (const auto& [segment, road] : found) {
    if (segment == came) coming = roads.size();
    if (segment == taken) leaving = roads.size();
    roads.push_back(road);
  }
}

std::vector<Lane> Intersection::lanes_for(std::string_view tag, double turn,
                                          bool keeps_left) const {
  if (tag.empty()) return {};
  if (std::isnan(turn)) turn = 0;
  const double back = keeps_left ? kBack : -kBack;
  std::vector<Lane> all;
  std::vector<std::pair<size_t, double>> painted;  // each arrow, with its lane
  for_each_piece(tag, '|', [&](std::string_view marks) {
    Lane& lane = all.emplace_back();
    for_each_piece(marks, ';', [&](std::string_view mark) {
      const Arrow* const arrow = std::ranges::find(kArrows, mark, &Arrow::tag);
      if (arrow == std::end(kArrows)) return;
      lane.indications.push_back(arrow->word);
      painted.emplace_back(all.size() - 1, arrow->turn == kBack ? back : arrow->turn);
    });
    if (lane.indications.empty()) painted.emplace_back(all.size() - 1, 0);
  });
  std::vector<double> arrows = to_vector(painted, &std::pair<size_t, double>::second);
  std::ranges::sort(arrows);
  arrows.erase(std::unique(arrows.begin(), arrows.end()), arrows.end());
  if (std::abs(turn) > 165) turn = back;
  std::vector<double> exits = {turn};
  for (size_t i = 0; i < roads.size(); ++i) {
    const double own = turn_between(roads[coming].bearing + 180, roads[i].bearing);
    // The road that is taken leads elsewhere too, if the turn is made only further on.
    if (i == leaving ? std::abs(own) < 30 && std::abs(turn - own) > 45 : roads[i].may_enter)
      exits.push_back(own);
  }
  std::ranges::sort(exits);
  const std::vector<double> meant = arrows_for(arrows, exits, turn);
  for (const auto& [lane, arrow] : painted)
    all[lane].is_valid |= std::ranges::count(meant, arrow) > 0;
  if (!meant.empty()) return all;
  // A turn that no arrow shows is made from the lane on its side, if that is unmarked.
  Lane& outer = turn < 0 ? all.front() : all.back();
  outer.is_valid = outer.indications.empty();
  return outer.is_valid ? all : std::vector<Lane>();
}

}  // namespace byway
