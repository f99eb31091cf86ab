// The encoded polyline format, with six decimal places.
#pragma once

#include <string>
#include <utility>

#include "base/types.hpp"
#include "graph/geometry.hpp"

namespace byway {

// A point that repeats the last is left out.
inline std::string encode_polyline(Span<Point> points) {
  constexpr size_t kMostBytesOfPoint = 12;
  std::string text(kMostBytesOfPoint * points.size(), 0);
  char* end = text.data();
  const auto to_millionths = [](int64_t units) { return (units + (units < 0 ? -5 : 5)) / 10; };
  const auto append = [&](int64_t change) {
    auto bits = uint64_t(change * 2 ^ change >> 63);
    for (; bits >= 0x20; bits >>= 5) *end++ = char((0x20 | (bits & 0x1F)) + 63);
    *end++ = char(bits + 63);
  };
  int64_t last_lat = 0, last_lon = 0;
  for (const Point point : points) {
    const int64_t lat = to_millionths(point.lat), lon = to_millionths(point.lon);
    if (end != text.data() && lat == last_lat && lon == last_lon) continue;
    append(lat - std::exchange(last_lat, lat));
    append(lon - std::exchange(last_lon, lon));
  }
  text.resize(end - text.data());
  return text;
}

}  // namespace byway
