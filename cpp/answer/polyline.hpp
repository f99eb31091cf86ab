// The encoded polyline format, with six decimal places.
#pragma once

#include <string>
#include <utility>

#include "graph/geometry.hpp"

namespace byway {

class Polyline {
 public:
  // A point that repeats the last is left out.
  void add(Point point) {
    const int64_t lat = to_millionths(point.lat), lon = to_millionths(point.lon);
    if (!text_.empty() && lat == lat_ && lon == lon_) return;
    append(lat - std::exchange(lat_, lat));
    append(lon - std::exchange(lon_, lon));
  }

  const std::string& text() const { return text_; }

 private:
  static int64_t to_millionths(int64_t units) { return (units + (units < 0 ? -5 : 5)) / 10; }

  void append(int64_t change) {
    auto bits = uint64_t(change * 2 ^ change >> 63);
    for (; bits >= 0x20; bits >>= 5) text_.push_back(char((0x20 | (bits & 0x1F)) + 63));
    text_.push_back(char(bits + 63));
  }

  std::string text_;
  int64_t lat_ = 0, lon_ = 0;
};

}  // namespace byway
