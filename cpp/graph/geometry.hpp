// Points on the globe.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numbers>

namespace byway {

// In ten-millionths of a degree, as OpenStreetMap stores them.
struct Point {
  int32_t lat = kUnknown;
  int32_t lon = kUnknown;

  static constexpr int32_t kUnknown = INT32_MIN;
  static constexpr double kPerDegree = 1e7;

  static bool is_on_globe(double lat, double lon) {
    return std::abs(lat) <= 90 && std::abs(lon) <= 180;
  }
  static Point from_degrees(double lat, double lon) {
    return {int32_t(std::lround(lat * kPerDegree)), int32_t(std::lround(lon * kPerDegree))};
  }
  double latitude() const { return lat / kPerDegree; }
  double longitude() const { return lon / kPerDegree; }
  bool is_known() const { return lat != kUnknown; }
  auto operator<=>(const Point&) const = default;
};

constexpr double kEarthRadius = 6371008.8;
constexpr double kRadiansPerUnit = std::numbers::pi / 180 / Point::kPerDegree;
constexpr double kFullTurn = 360 * Point::kPerDegree;

// How far `to` lies east of `from`, the short way round.
inline double eastward(double from, double to) {
  const double east = to - from;
  if (east > kFullTurn / 2) return east - kFullTurn;
  return east < -kFullTurn / 2 ? east + kFullTurn : east;
}

// The great-circle distance.
inline double metres_between(Point a, Point b) {
  const double north = std::sin((double(b.lat) - a.lat) * kRadiansPerUnit / 2);
  const double east = std::sin(eastward(a.lon, b.lon) * kRadiansPerUnit / 2);
  const double parallels = std::cos(a.lat * kRadiansPerUnit) * std::cos(b.lat * kRadiansPerUnit);
  const double chord = std::clamp(north * north + parallels * east * east, 0.0, 1.0);
  return 2 * kEarthRadius * std::asin(std::sqrt(chord));
}

// Clockwise from north; not a number unless the points are known and differ.
inline double bearing(Point from, Point to) {
  if (from == to || !from.is_known() || !to.is_known()) return NAN;
  const double east = eastward(from.lon, to.lon) * std::cos(from.lat * kRadiansPerUnit);
  return std::atan2(east, double(to.lat) - from.lat) * 180 / std::numbers::pi;
}

inline double degrees_apart(double a, double b) { return std::abs(std::remainder(a - b, 360)); }

inline Point interpolate(Point a, Point b, double fraction) {
  return {int32_t(std::llround(a.lat + (double(b.lat) - a.lat) * fraction)),
          int32_t(std::llround(eastward(0, a.lon + eastward(a.lon, b.lon) * fraction)))};
}

}  // namespace byway
