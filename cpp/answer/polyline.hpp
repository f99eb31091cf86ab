// The encoded polyline format, with six decimal places.
#pragma once

#include <array>
#include <string>
#include <utility>
#include <vector>

#include "base/types.hpp"
#include "graph/geometry.hpp"

namespace byway {

// A point that repeats the last is left out.
inline std::string encode_polyline(Span<Point> points) {
  constexpr size_t kMaxBytesOfPoint = 12;
  std::string text(kMaxBytesOfPoint * points.size(), 0);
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

// The same line with five decimal places. A lone point comes twice.
inline std::string coarser_polyline(std::string_view text) {
  std::vector<Point> points;
  std::array<int64_t, 2> at = {};
  for (size_t next = 0, axis = 0; next < text.size(); axis ^= 1) {
    uint64_t bits = 0;
    for (int shift = 0, digit = 0x20; digit >= 0x20 && next < text.size() && shift < 40; shift += 5)
      bits |= uint64_t((digit = text[next++] - 63) & 0x1F) << shift;
    at[axis] += int64_t(bits >> 1) ^ -int64_t(bits & 1);
    if (axis) points.push_back({int32_t(at[0]), int32_t(at[1])});
  }
  std::string coarser = encode_polyline(points);
  return std::ranges::count_if(coarser, [](char digit) { return digit < 0x20 + 63; }) == 2
             ? coarser + "??"
             : coarser;
}

}  // namespace byway
