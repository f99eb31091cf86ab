#include "graph/snapping.hpp"

#include <bit>

#include "base/lanes.hpp"
#include "graph/course.hpp"

namespace byway {

// A flat map around the point that is being snapped, in metres.
class Plane {
 public:
  explicit Plane(Point origin)
      : origin_(origin), per_lon_(kPerLat * std::cos(origin.lat * kRadiansPerUnit)) {}

  // A little under the squared distance. It is written so that the compiler takes many boxes at
  // once: in floats, with no branch, and by half-units so that no difference overflows.
  float square_to(const Box& box) const {
    const auto beyond = [](int32_t low, int32_t high, int32_t at) {
      const int32_t before = (low >> 1) - (at >> 1) - 1, after = (at >> 1) - (high >> 1) - 1;
      return float(std::max(std::max(before, after), 0));
    };
    const float north = beyond(box.south, box.north, origin_.lat) * float(2 * kPerLat);
    const float direct = beyond(box.west, box.east, origin_.lon);
    const float round_the_globe =
        float(kFullTurn / 2 - 1024) - float((box.east >> 1) - (box.west >> 1)) - direct;
    const float least = direct < round_the_globe ? direct : round_the_globe;
    const float east = (least > 0 ? least : 0) * float(2 * per_lon_);
    return (north * north + east * east) * 0.9999f;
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

namespace {

struct Nearest {
  double metres = INFINITY;
  Site segment;
  size_t piece = 0;
  double along = 0;
};

// Of the usable pieces that are nearer than `most`.
Nearest nearest_on(const Graph& graph, const Plane& plane, const Site& segment, double most,
                   const SegmentIndex::SnapOptions& snap_options) {
  const Course course(graph, segment);
  Nearest nearest;
  double least_square = most * most;
  Point to = course.point(0);
  for (size_t piece = 0; piece < course.last(); ++piece) {
    const Point from = std::exchange(to, course.point(piece + 1));
    const auto [square, along] = plane.project(from, to);
    if (square >= least_square) continue;
    // Only inner nodes let one piece be closed and the next not, and their fractions are at hand.
    const bool is_measured = graph.has_inner_nodes() || snap_options.heading.is_given();
    const auto middle = float(is_measured ? course.middle_of(piece) : 0.5);
    const Site spot{segment.node, segment.other, segment.shape, middle, snap_options.heading};
    if (snap_options.is_usable && !snap_options.is_usable(spot)) continue;
    least_square = square;
    nearest = {INFINITY, segment, piece, along};
  }
  if (nearest.segment.node != kNone) nearest.metres = std::sqrt(least_square);
  return nearest;
}

// A spot that cannot be told from a node is that node. With a heading it stays on its road, which
// alone is known to fit.
Snap snap_to(const Graph& graph, const Nearest& nearest, Point point, Heading heading) {
  Site site = nearest.segment;
  const Course course(graph, site);
  const double from = course.fraction(nearest.piece), to = course.fraction(nearest.piece + 1);
  site.fraction = float(from + nearest.along * (to - from));
  const Point at = course.position_at(site.fraction);
  for (const size_t index : {size_t{0}, course.last(), nearest.piece, nearest.piece + 1}) {
    if (course.node(index) == kNone || course.point(index) != at) continue;
    site.fraction = float(course.fraction(index));
    if (!heading.is_given() && index % course.last() == 0) site = {course.node(index)};
    break;
  }
  site.heading = heading;
  return {site, at, metres_between(point, at)};
}

uint32_t step_between(int32_t low, int32_t high) {
  return (uint32_t(high) - uint32_t(low)) / 255 + 1;
}

}  // namespace

InnerBox InnerBox::of(const Box& box, const Box& outer) {
  const int64_t south = outer.south, up = step_between(outer.south, outer.north);
  const int64_t west = outer.west, across = step_between(outer.west, outer.east);
  return {uint8_t((box.south - south) / up), uint8_t((box.west - west) / across),
          uint8_t((box.north - south) / up + 1), uint8_t((box.east - west) / across + 1)};
}

Box InnerBox::in(const Box& outer) const {
  const uint32_t up = step_between(outer.south, outer.north);
  const uint32_t across = step_between(outer.west, outer.east);
  return {int32_t(outer.south + south * up), int32_t(outer.west + west * across),
          int32_t(outer.south + north * up), int32_t(outer.west + east * across)};
}

SegmentIndex::SegmentIndex(const Graph& graph) : graph_(graph) {
  for (const size_t size : level_sizes(entries_.size())) {
    level_first_.push_back(level_first_.back() + size);
  }
  boxes_ = graph.file.get<Box>("index.boxes", level_first_.back());
  inner_boxes_ = graph.file.get<InnerBox>("index.inner_boxes", entries_.size());
}

void SegmentIndex::validate(const Graph& graph, Span<uint32_t> entries) {
  const auto is_possible = [&](uint32_t entry) {
    return arc_of(entry) < graph.arc_count() && !graph.points.empty();
  };
  graph.file.require(std::ranges::all_of(entries, is_possible), "index.segments",
                     "refers to something that does not exist");
}

std::vector<size_t> SegmentIndex::level_sizes(size_t segments) {
  std::vector<size_t> sizes;
  for (size_t size = segments; size > 1 || (size == 1 && sizes.empty());) {
    size = (size + kFanOut - 1) / kFanOut;
    sizes.push_back(size);
  }
  return sizes;
}

bool SegmentIndex::is_on_island(uint32_t entry, SnapRole role) const {
  if (!(entry & kOnIsland)) return false;
  return role == SnapRole::kStop ||
         !std::ranges::binary_search(role == SnapRole::kStart ? leavable_ : reachable_, entry);
}

// The children of a box that are yet to be tried, as their squared distances. The bits of a float
// order like a number, and the lowest have room for the child's index.
struct SegmentIndex::Children {
  std::array<int32_t, kFanOut> keys;
  size_t first;

  // kNone if the nearest that is left lies beyond `reach`.
  size_t take_nearest(double reach) {
    const int32_t least = std::ranges::min(keys);
    if (!(std::bit_cast<float>(least & -int32_t(kFanOut)) < reach * reach)) return kNone;
    keys[least % kFanOut] = INT32_MAX;
    return first + least % kFanOut;
  }
};

auto SegmentIndex::children_of(const Plane& plane, size_t level, size_t index) const -> Children {
  Children children;
  const size_t first = children.first = index * kFanOut;
  const size_t size = std::min<size_t>(count_below(level) - first, kFanOut);
  vectorised<Weight>([&]<class> {
    const auto measure = [&]<class Child>(const Child* all, auto&& box_of) {
      std::array<Child, kFanOut> padded = {};
      if (size < kFanOut) std::copy_n(std::exchange(all, padded.data()), size, padded.data());
      for (int32_t i = 0; i < int32_t(kFanOut); ++i) {
        const auto bits = std::bit_cast<int32_t>(plane.square_to(box_of(all[i])));
        children.keys[i] = (bits & -int32_t(kFanOut)) | i | (i < int32_t(size) ? 0 : INT32_MAX);
      }
    };
    if (level > 0) return measure(&boxes_[level_first_[level - 1] + first], std::identity());
    measure(&inner_boxes_[first], [outer = boxes_[index]](InnerBox box) { return box.in(outer); });
  });
  return children;
}

// Depth first, and the nearest child first.
void SegmentIndex::for_each_near(Point point, auto&& horizon, auto&& try_segment) const {
  constexpr size_t kMaxLevels = 8;
  const Plane plane(point);
  const size_t top = level_first_.size() - 2;
  std::array<Children, kMaxLevels> open;
  open[top] = children_of(plane, top, 0);
  for (size_t level = top; level <= top;) {
    const size_t child = open[level].take_nearest(horizon());
    if (child == kNone) {
      ++level;
    } else if (level == 0) {
      try_segment(entries_[child]);
    } else {
      --level;
      open[level] = children_of(plane, level, child);
    }
  }
}

std::optional<Snap> SegmentIndex::snap(Point point, const SnapOptions& snap_options) const {
  if (entries_.empty()) return std::nullopt;
  const Plane plane(point);
  const double radius = snap_options.radius,
               max_penalty = snap_options.penalty ? snap_options.max_penalty : 0;
  Nearest main, island;  // with their penalties
  const auto horizon = [&] {
    const double main_wins_within =
        std::min(island.metres + kIslandPenaltyMetres, radius + max_penalty);
    return std::min(main.metres, std::max(island.metres, main_wins_within));
  };

  const auto try_segment = [&](uint32_t entry) {
    Nearest& best = is_on_island(entry, snap_options.role) ? island : main;
    auto found =
        nearest_on(graph_, plane, segment_of(graph_, arc_of(entry)), best.metres, snap_options);
    if (found.metres >= best.metres) return;
    // No preference takes a point beyond the radius.
    if (snap_options.penalty)
      found.metres += found.metres > radius ? max_penalty
                                            : snap_options.penalty(arc_of(entry), found.metres,
                                                                   snap_options.heading.is_given());
    if (found.metres < best.metres) best = found;
  };

  for_each_near(point, horizon, try_segment);

  const Nearest& nearest = main.metres <= horizon() ? main : island;
  if (nearest.segment.node == kNone) return std::nullopt;
  return snap_to(graph_, nearest, point, snap_options.heading);
}

std::vector<Snap> SegmentIndex::near(Point point, const SnapOptions& snap_options,
                                     size_t most) const {
  if (entries_.empty() || most == 0) return {};
  const Plane plane(point);
  std::vector<Snap> found;
  const auto horizon = [&] {
    return found.size() < most ? snap_options.radius : found.back().metres;
  };
  for_each_near(point, horizon, [&](uint32_t entry) {
    const auto [metres, segment, piece, along] =
        nearest_on(graph_, plane, segment_of(graph_, arc_of(entry)), horizon(), snap_options);
    if (metres >= horizon()) return;
    const Course course(graph_, segment);
    Site site = segment;
    site.fraction = float(std::lerp(course.fraction(piece), course.fraction(piece + 1), along));
    if (found.size() == most) found.pop_back();
    found.insert(std::ranges::upper_bound(found, metres, {}, &Snap::metres),
                 {site, interpolate(course.point(piece), course.point(piece + 1), along), metres});
  });
  return found;
}

std::vector<ArcId> SegmentIndex::within(const Box& box, size_t most) const {
  if (entries_.empty()) return {};
  std::vector<size_t> open = {0};
  for (size_t level = level_first_.size() - 1; level-- > 0;) {
    const size_t count = count_below(level);
    std::vector<size_t> children;
    for (const size_t index : open) {
      if (!boxes_[level_first_[level] + index].meets(box)) continue;
      for (size_t i = index * kFanOut; i < std::min(count, (index + 1) * kFanOut); ++i) {
        children.push_back(i);
      }
    }
    open = std::move(children);
  }
  const size_t count = std::min(most, open.size());
  return to_vector(ids_below<size_t>(count),
                   [&](size_t i) { return arc_of(entries_[open[i * open.size() / count]]); });
}

}  // namespace byway
