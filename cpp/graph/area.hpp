// A polygon whose sides are straight in latitude and longitude.
#pragma once

#include <vector>

#include "graph/snapping.hpp"

namespace byway {

class Area {
 public:
  explicit Area(std::vector<Point> corners);

  const Box& box() const { return box_; }

  // Whether the line between two points lies in it, crosses it or touches it. It adds to `work`.
  bool touches(Point from, Point to, size_t& work) const;

 private:
  size_t band_of(int32_t lat) const;

  std::vector<Point> corners_;  // the first again at the end
  Box box_;
  std::vector<std::vector<uint32_t>> bands_;  // from the south: the sides that reach into each
};

}  // namespace byway
