#include "drawing/tiles.hpp"

#include "base/flat_map.hpp"

namespace byway {
namespace {

using Properties = TileLayer::Properties;

uint64_t key_of(Pixel pixel) { return uint64_t(uint32_t(pixel.x)) << 32 | uint32_t(pixel.y); }

// Joins lines that meet end to end, so that a name has room along them.
std::vector<Line> joined(std::vector<Line> lines) {
  std::vector<std::pair<Pixel, uint32_t>> ends;
  for (uint32_t i = 0; i < lines.size(); ++i)
    ends.insert(ends.end(), {{lines[i].front(), i}, {lines[i].back(), i}});
  std::ranges::sort(ends);
  const auto extend = [&](Line& line) {
    const auto first_at = [&] {
      return std::ranges::lower_bound(ends, std::pair(line.back(), 0u));
    };
    for (auto end = first_at(); end != ends.end() && end->first == line.back();) {
      Line next = std::exchange(lines[end->second], {});
      ++end;
      if (next.empty()) continue;
      if (next.front() != line.back()) std::ranges::reverse(next);
      line.insert(line.end(), next.begin() + 1, next.end());
      end = first_at();
    }
  };
  std::vector<Line> whole;
  for (Line& seed : lines) {
    if (seed.empty()) continue;
    Line& line = whole.emplace_back(std::exchange(seed, {}));
    extend(line);
    std::ranges::reverse(line);
    extend(line);
  }
  return whole;
}

// Chooses the roads of a tile, and turns them into simplified lines of pixels.
class Pen {
 public:
  Pen(const GraphFile& file, const TileFrame& frame)
      : frame_(frame), roads_(file.segments.within(frame.box, SIZE_MAX)) {
    static constexpr std::array<uint32_t, 8> kFirstZooms = {13, 12, 10, 9, 8, 6, 0, 0};
    std::erase_if(roads_, [&](ArcId road) {
      const Signs::Kind kind = file.signs.kind(road);
      return !file.signs.arc_sign.empty() && !kind.is_ferry &&
             frame.zoom < kFirstZooms[std::min(kind.importance, Signs::kMotorway)];
    });
    if (frame.zoom < TileFrame::kFinestZoom) cell_ = 2;
    if (roads_.size() > kCrowdedRoadCount) cell_ = 12;
  }

  const std::vector<ArcId>& roads() const { return roads_; }

  // Draws a road from one point of its course to a later one.
  void trace(const Course& course, size_t first, size_t last, std::vector<Line>& lines) {
    TileFrame::Spot from = frame_.spot_of(course.point(first));
    for (size_t index = first + 1; index <= last; ++index) {
      const TileFrame::Spot to = frame_.spot_of(course.point(index));
      if (index < last && std::abs(to.x - from.x) + std::abs(to.y - from.y) < 5 * cell_) continue;
      const auto part = frame_.clipped(from, to);
      from = to;
      if (!part) continue;
      const Pixel start = pixel_at((*part)[0]), end = pixel_at((*part)[1]);
      if (start == end || (roads_.size() > kCrowdedRoadCount && is_covered(start, end))) continue;
      if (lines.empty() || lines.back().back() != start) lines.push_back({start});
      lines.back().push_back(end);
    }
  }

 private:
  static constexpr size_t kCrowdedRoadCount = 30'000;

  Pixel pixel_at(TileFrame::Spot spot) const {
    return {cell_ * int32_t(std::lround(spot.x / cell_)),
            cell_ * int32_t(std::lround(spot.y / cell_))};
  }

  bool is_covered(Pixel a, Pixel b) {
    if (b < a) std::swap(a, b);
    const uint32_t other_end = uint32_t(b.x + 1024) << 16 | uint32_t(b.y + 1024);
    return std::exchange(drawn_(key_of(a), other_end), true);
  }

  const TileFrame& frame_;
  std::vector<ArcId> roads_;
  int32_t cell_ = 1;
  FlatMap<bool> drawn_{false};
};

std::string layer_of(std::string_view name, std::map<Properties, std::vector<Line>> features) {
  TileLayer layer(name);
  for (auto& [properties, lines] : features) {
    if (!lines.empty()) layer.add(joined(std::move(lines)), properties);
  }
  return layer.as_tile();
}

std::string road_layer(const GraphFile& file, const TileFrame& frame) {
  constexpr uint32_t kFirstNamedZoom = 12, kStreet = 2;
  const Signs& signs = file.signs;
  Pen pen(file, frame);
  std::map<Properties, std::vector<Line>> features;
  for (const ArcId road : pen.roads()) {
    const Signs::Kind kind = signs.kind(road);
    const Properties properties = {
        {"class", signs.arc_sign.empty() ? kStreet : uint32_t{kind.importance}},
        {"name", frame.zoom < kFirstNamedZoom ? "" : signs.name(road)},
        {"ref", signs.ref(road).substr(0, signs.ref(road).find(';'))},
        {"is_link", bool(kind.is_link)},
        {"is_ferry", bool(kind.is_ferry)}};
    const Course course(file.graph, segment_of(file.graph, road));
    pen.trace(course, 0, course.last(), features[properties]);
  }
  return layer_of("roads", std::move(features));
}

// `rank_of(index)` is kNone for those to leave out.
std::string name_layer(std::string_view name, const Strings& names, Span<Point> points,
                       const TileFrame& frame, auto&& rank_of) {
  TileLayer layer(name);
  for (size_t i = 0; i < points.size(); ++i) {
    const auto [lat, lon] = points[i];
    if (!frame.box.meets({lat, lon, lat, lon}) || rank_of(i) == kNone || names[i].empty()) continue;
    const auto [x, y] = frame.spot_of(points[i]);
    layer.add({{{int32_t(x), int32_t(y)}}}, {{"name", names[i]}, {"rank", rank_of(i)}});
  }
  return layer.as_tile();
}

// How much live values slow a segment down, in the direction and the cost that suffer most.
std::string_view slowness(const View& view, const Site& segment) {
  double worst = 1;
  const auto weigh = [&](ArcId arc) {
    const ArcId road = view.graph().original(arc);
    for (size_t i = 0; i < view.metrics().costs.size(); ++i) {
      const Cost &live = view.metrics().costs[i], &usual = view.file().metrics.costs[i];
      if (usual[road] > 0)
        worst = std::max(worst, live.scale.value(live[road]) / usual.scale.value(usual[road]));
    }
  };
  for (const bool is_rising : {false, true})
    for_each_arc_on(view.graph(), segment, is_rising, weigh);
  if (worst >= 2) return "jammed";
  return worst >= 1.25 ? "slow" : "";
}

}  // namespace

std::string map_tile(const GraphFile& file, const TileFrame& frame) {
  static constexpr std::array<uint32_t, 5> kFirstZooms = {0, 8, 10, 11, 13};
  const auto town_rank = [&](size_t town) -> uint32_t {
    const uint32_t rank = std::min<uint32_t>(file.towns.ranks[town], kFirstZooms.size() - 1);
    return frame.zoom < kFirstZooms[rank] ? kNone : rank;
  };
  const auto places = frame.zoom < TileFrame::kFinestZoom ? Span<Point>() : file.places.points;
  return road_layer(file, frame) +
         name_layer("towns", file.towns.names, file.towns.points, frame, town_rank) +
         name_layer("places", file.places.names, places, frame, [](size_t) { return 0u; });
}

std::string traffic_tile(const View& view, const TileFrame& frame) {
  Pen pen(view.file(), frame);
  std::map<Properties, std::vector<Line>> features;
  for (const ArcId road : pen.roads()) {
    Site spot = segment_of(view.graph(), road);
    const Course course(view.graph(), spot);
    const std::string_view if_open = view.changes().live ? slowness(view, spot) : "";
    const std::string_view if_closed = view.metrics().is_dormant(road) ? "part-time" : "closed";
    const auto state_of = [&](size_t piece) {
      spot.fraction = float(course.middle_of(piece));
      return view.weighted().is_usable(spot) ? if_open : if_closed;
    };
    for (size_t first = 0, last; first < course.last(); first = last) {
      const std::string_view state = state_of(first);
      last = view.weighted().closures ? first + 1 : course.last();
      while (last < course.last() && state_of(last) == state) ++last;
      if (!state.empty()) pen.trace(course, first, last, features[{{"state", state}}]);
    }
  }
  return layer_of("traffic", std::move(features));
}

}  // namespace byway
