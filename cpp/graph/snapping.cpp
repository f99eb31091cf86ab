#include "graph/snapping.hpp"

#include "base/heap.hpp"
#include "graph/course.hpp"

namespace byway {
namespace {

// A flat map around the point that is being snapped, in metres.
class Plane {
 public:
  explicit Plane(Point origin)
      : origin_(origin), per_lon_(kPerLat * std::cos(origin.lat * kRadiansPerUnit)) {}

  double distance(const Box& box) const {
    const double lat = origin_.lat, lon = origin_.lon;
    const double north = std::max({box.south - lat, lat - box.north, 0.0}) * kPerLat;
    if (box.west <= lon && lon <= box.east) return north;
    const double east =
        std::min(std::abs(eastward(lon, box.west)), std::abs(eastward(lon, box.east))) * per_lon_;
    return std::sqrt(north * north + east * east);
  }

  // The squared distance to the piece from a to b, and how far along it the nearest spot lies.
  std::pair<double, double> project(Point a, Point b) const {
    const double x = eastward(origin_.lon, a.lon) * per_lon_;
    const double y = (double(a.lat) - origin_.lat) * kPerLat;
    const double dx = eastward(a.lon, b.lon) * per_lon_, dy = (double(b.lat) - a.lat) * kPerLat;
    const double square = dx * dx + dy * dy;
    const double along = square > 0 ? std::clamp(-(x * dx + y * dy) / square, 0.0, 1.0) : 0;
    const double east = x + along * dx, north = y + along * dy;
    return {east * east + north * north, along};
  }

 private:
  static constexpr double kPerLat = kEarthRadius * kRadiansPerUnit;
  Point origin_;
  double per_lon_;
};

struct Nearest {
  double metres = INFINITY;
  Site segment;
  size_t piece = 0;
  double along = 0;
};

Nearest nearest_on(const Graph& graph, const Plane& plane, const Site& segment) {
  const Course course(graph, segment);
  Nearest nearest{INFINITY, segment};
  Point to = course.point(0);
  for (size_t piece = 0; piece < course.last(); ++piece) {
    const Point from = std::exchange(to, course.point(piece + 1));
    const auto [square, along] = plane.project(from, to);
    if (square < nearest.metres) nearest = {square, segment, piece, along};
  }
  nearest.metres = std::sqrt(nearest.metres);
  return nearest;
}

// A spot that cannot be told from a node is that node.
Snap settle(const Graph& graph, const Nearest& nearest, Point point) {
  Site site = nearest.segment;
  const Course course(graph, site);
  const double from = course.fraction(nearest.piece), to = course.fraction(nearest.piece + 1);
  site.fraction = float(from + nearest.along * (to - from));
  const Point at = course.position_at(site.fraction);
  for (const size_t index : {size_t{0}, course.last(), nearest.piece, nearest.piece + 1}) {
    if (course.node(index) == kNone || course.point(index) != at) continue;
    site = site_of(graph, course.node(index));
    break;
  }
  return {site, at, metres_between(point, at)};
}

}  // namespace

SegmentIndex::SegmentIndex(const Graph& graph)
    : graph_(graph), entries_(graph.file.get<uint32_t>("index.segments")), level_first_{0} {
  for (const size_t size : level_sizes(entries_.size())) {
    level_first_.push_back(level_first_.back() + size);
  }
  boxes_ = graph.file.get<Box>("index.boxes", level_first_.back());
}

void SegmentIndex::validate() const {
  const auto is_possible = [&](uint32_t entry) {
    return arc_of(entry) < graph_.arc_count() && !graph_.points.empty();
  };
  graph_.file.require(std::ranges::all_of(entries_, is_possible), "index.segments",
                      "refers to something that does not exist");
}

std::vector<size_t> SegmentIndex::level_sizes(size_t segments) {
  std::vector<size_t> sizes;
  for (size_t size = segments; size > 1 || (size == 1 && sizes.empty());) {
    sizes.push_back(size = (size + kFanOut - 1) / kFanOut);
  }
  return sizes;
}

std::optional<Snap> SegmentIndex::snap(Point point, const IsUsable& is_usable,
                                       double radius) const {
  if (entries_.empty()) return std::nullopt;
  const Plane plane(point);
  Nearest main, island;
  const auto horizon = [&] {
    const double main_wins_within = std::min(island.metres + kIslandHandicapMetres, radius);
    return std::min(main.metres, std::max(island.metres, main_wins_within));
  };

  Heap<double, std::pair<size_t, size_t>> pending;  // a box's level, and its index there
  pending.push(0, {level_first_.size() - 2, 0});
  while (!pending.empty() && pending.top().key <= horizon()) {
    const auto [level, index] = pending.pop().value;
    const size_t count = level ? level_first_[level] - level_first_[level - 1] : entries_.size();
    for (size_t i = index * kFanOut; i < std::min(count, (index + 1) * kFanOut); ++i) {
      if (level > 0) {
        const double to_box = plane.distance(boxes_[level_first_[level - 1] + i]);
        if (to_box <= horizon()) pending.push(to_box, {level - 1, i});
        continue;
      }
      Nearest& best = entries_[i] & kOnIsland ? island : main;
      const auto found = nearest_on(graph_, plane, segment_of(graph_, arc_of(entries_[i])));
      if (found.metres < best.metres && is_usable(found.segment)) best = found;
    }
  }

  const Nearest& nearest = main.metres <= horizon() ? main : island;
  if (nearest.segment.node == kNone) return std::nullopt;
  return settle(graph_, nearest, point);
}

std::vector<ArcId> SegmentIndex::within(const Box& box, size_t most) const {
  if (entries_.empty()) return {};
  std::vector<size_t> open = {0};
  for (size_t level = level_first_.size() - 1; level-- > 0;) {
    const size_t count = level ? level_first_[level] - level_first_[level - 1] : entries_.size();
    std::vector<size_t> children;
    for (const size_t index : open) {
      if (!boxes_[level_first_[level] + index].meets(box)) continue;
      for (size_t i = index * kFanOut; i < std::min(count, (index + 1) * kFanOut); ++i) {
        children.push_back(i);
      }
    }
    open = std::move(children);
  }
  std::vector<ArcId> arcs;
  const size_t count = std::min(most, open.size());
  for (size_t i = 0; i < count; ++i) {
    arcs.push_back(arc_of(entries_[open[i * open.size() / count]]));
  }
  return arcs;
}

}  // namespace byway
