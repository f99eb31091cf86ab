// The encoded polyline format, with six decimal places.
#pragma once

#include "base/types.hpp"
#include "graph/geometry.hpp"

namespace byway {

inline Point in_millionths(Point point) {
  const auto rounded = [](int64_t units) { return int32_t((units + (units < 0 ? -5 : 5)) / 10); };
  return {rounded(point.lat), rounded(point.lon)};
}

// A point that repeats the last is left out.
inline std::string encode_polyline(Span<Point> points) {
  constexpr size_t kMaxBytesOfPoint = 12;
  std::string text(kMaxBytesOfPoint * points.size() + 1, 0);
  char* end = text.data();
  const auto append = [&](int64_t change) {
    auto bits = uint64_t(change * 2 ^ change >> 63);
    // Most steps take one digit or two, and which cannot be predicted.
    for (; bits >= 0x400; bits >>= 5) *end++ = char((0x20 | (bits & 0x1F)) + 63);
    const bool has_two = bits >= 0x20;
    end[0] = char((has_two << 5 | (bits & 0x1F)) + 63);
    end[1] = char((bits >> 5) + 63);
    end += 1 + has_two;
  };
  int64_t last_lat = 0, last_lon = 0;
  for (const Point point : points) {
    const auto [lat, lon] = in_millionths(point);
    if (end != text.data() && lat == last_lat && lon == last_lon) continue;
    append(lat - std::exchange(last_lat, lat));
    append(lon - std::exchange(last_lon, lon));
  }
  text.resize(end - text.data());
  return text;
}

// In millionths of a degree.
inline std::vector<Point> decode_polyline(std::string_view text) {
  std::vector<Point> points;
  points.reserve(text.size() / 2);
  std::array<int64_t, 2> at = {};
  for (size_t next = 0, axis = 0; next < text.size(); axis ^= 1) {
    uint64_t bits = 0;
    for (int shift = 0, digit = 0x20; digit >= 0x20 && next < text.size() && shift < 40; shift += 5)
      bits |= uint64_t((digit = text[next++] - 63) & 0x1F) << shift;
    at[axis] += int64_t(bits >> 1) ^ -int64_t(bits & 1);
    if (axis) points.push_back({int32_t(at[0]), int32_t(at[1])});
  }
  return points;
}

}  // namespace byway
