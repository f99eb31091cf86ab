// A polygon whose sides are straight in latitude and longitude.
#pragma once

#include "graph/snapping.hpp"

namespace byway {

class Area {
 public:
  explicit Area(std::vector<Point> corners)
      : corners_(std::move(corners)), bands_(std::min<size_t>(corners_.size() / 4 + 1, 256)) {
    corners_.push_back(corners_.at(0));
    for (const Point corner : corners_) box_.include(corner);
    for (uint32_t side = 0; side + 1 < corners_.size(); ++side) {
      const Box box = Box::around(corners_[side], corners_[side + 1]);
      for (size_t band = band_of(box.south); band <= band_of(box.north); ++band)
        bands_[band].push_back(side);
    }
  }

  const Box& box() const { return box_; }

  // Whether the line between two points lies in it, crosses it or touches it. It adds to `work`.
  bool touches(Point from, Point to, size_t& work) const {
    const Box box = Box::around(from, to);
    if (!box.meets(box_)) return false;
    bool is_inside = false;
    for (size_t band = band_of(box.south); band <= band_of(box.north); ++band) {
      work += bands_[band].size();
      const bool holds_from = band == band_of(from.lat);
      for (const uint32_t side : bands_[band]) {
        const Point a = corners_[side], b = corners_[side + 1];
        const int from_side = side_of(a, b, from);
        if (box.meets(Box::around(a, b)) && from_side * side_of(a, b, to) <= 0 &&
            side_of(from, to, a) * side_of(from, to, b) <= 0)
          return true;
        // A ray from a point inside crosses an odd number of sides.
        is_inside ^= holds_from && (a.lat > from.lat) != (b.lat > from.lat) &&
                     (from_side > 0) == (b.lat > a.lat);
      }
    }
    return is_inside;
  }

 private:
  // 1 if a point lies left of the line from a to b, -1 if right, 0 if on it. The products fit.
  static int side_of(Point a, Point b, Point point) {
    const int64_t one = (int64_t(b.lon) - a.lon) * (int64_t(point.lat) - a.lat);
    const int64_t other = (int64_t(b.lat) - a.lat) * (int64_t(point.lon) - a.lon);
    return (one > other) - (one < other);
  }

  size_t band_of(int32_t lat) const {
    const int64_t above = int64_t(std::clamp(lat, box_.south, box_.north)) - box_.south;
    return size_t(above * int64_t(bands_.size()) / (int64_t(box_.north) - box_.south + 1));
  }

  std::vector<Point> corners_;  // the first again at the end
  Box box_;
  std::vector<std::vector<uint32_t>> bands_;  // from the south: the sides that reach into each
};

}  // namespace byway
