#include "solvers/reach/areas.hpp"

#include <charconv>

namespace byway {
namespace {

// Cells are no larger than this, at the latitude nearest to the equator.
constexpr double kCellMetres = 35;

class Grid {
 public:
  explicit Grid(const std::vector<std::vector<Stroke>>& strokes) {
    double least = 89 * Point::kPerDegree;
    for (const auto& of_limit : strokes) {
      if (!origin_.is_known() && !of_limit.empty()) origin_ = of_limit[0].from;
      for (const Stroke& stroke : of_limit)
        least = std::min(least, std::abs(double(stroke.from.lat)));
    }
    width_ = height_ / std::cos(least * kRadiansPerUnit);
  }

  GridPoint of(Point point) const {
    return {eastward(origin_.lon, point.lon) * (1 / width_),
            (double(point.lat) - origin_.lat) * (1 / height_)};
  }

  void write(GridPoint point, std::string& text) const {
    char buffer[48], *end = buffer;
    *end++ = '[';
    end = write_degrees(origin_.lon + point.x * width_, end);
    *end++ = ',';
    end = write_degrees(origin_.lat + point.y * height_, end);
    *end++ = ']';
    *end++ = ',';
    text.append(buffer, end);
  }

 private:
  static char* write_degrees(double units, char* out) {
    constexpr int64_t kMillion = 1'000'000;
    const auto millionths = int64_t(std::abs(units) / 10 + 0.5);
    if (units < 0) *out++ = '-';
    char* const point = std::to_chars(out, out + 8, millionths / kMillion).ptr;
    std::to_chars(point, point + 7, millionths % kMillion + kMillion);
    *point = '.';
    return point + 7;
  }

  Point origin_;
  const double height_ = kCellMetres / kEarthRadius / kRadiansPerUnit;
  double width_;
};

std::string as_geojson(const std::vector<Polygon>& polygons, const Grid& grid) {
  std::string text = R"({"type":"MultiPolygon","coordinates":[)";
  const auto close = [&] {
    if (text.back() == ',') text.pop_back();
    text += "],";
  };
  for (const Polygon& polygon : polygons) {
    text += '[';
    for (const Ring& ring : polygon) {
      text += '[';
      for (const GridPoint point : ring) grid.write(point, text);
      grid.write(ring[0], text);
      close();
    }
    close();
  }
  close();
  text.back() = '}';
  return text;
}

}  // namespace

std::vector<std::string> areas_of(const std::vector<std::vector<Stroke>>& strokes,
                                  const Budget& budget) {
  const Grid grid(strokes);
  Raster roads(budget);
  Poll poll(budget);
  std::vector<std::string> areas;
  for (const auto& of_limit : strokes) {
    for (const auto [from, to] : of_limit) {
      poll();
      roads.draw(grid.of(from), grid.of(to));
    }
    // Each outline runs a little further out, so that rounding cannot make two cross.
    const double reach = 0.3 + 0.4 * (double(areas.size()) + 0.5) / double(strokes.size());
    areas.push_back(as_geojson(roads.closed().outlines(reach), grid));
  }
  return areas;
}

}  // namespace byway
