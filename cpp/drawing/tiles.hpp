// The graph as vector tiles. The further out, the fewer classes of road; a tile that would still be
// crowded is drawn on a coarser grid, so its size is bounded whatever the graph's.
#pragma once

#include <numbers>

#include "drawing/vector_tile.hpp"
#include "routing/view.hpp"

namespace byway {

// One square of the web's Mercator map, with a margin so that wide lines meet across its edges.
class TileFrame {
 public:
  // The page enlarges tiles of this zoom for all closer ones.
  static constexpr uint32_t kFinestZoom = 14;

  struct Spot {
    double x, y;
  };

  TileFrame(uint32_t tile_zoom, uint32_t x, uint32_t y)
      : zoom(tile_zoom),
        world_(std::ldexp(kSide, int(zoom))),
        corner_{double(x) * kSide, double(y) * kSide} {
    box = Box::around(point_at({-kMargin, -kMargin}), point_at({kSide + kMargin, kSide + kMargin}));
  }

  Spot spot_of(Point point) const {
    const double north = std::asinh(std::tan(point.lat * kRadiansPerUnit));
    return {world_ * (0.5 + point.lon * kRadiansPerUnit / kCircle) - corner_.x,
            world_ * (0.5 - north / kCircle) - corner_.y};
  }

  // The part of a straight line that lies inside. None of one that crosses the antimeridian.
  std::optional<std::array<Spot, 2>> clipped(Spot from, Spot to) const {
    double first = 0, last = 1;
    for (const auto& [start, step] : {std::pair(from.x, to.x - from.x), {from.y, to.y - from.y}}) {
      if (step == 0 && (start < -kMargin || start > kSide + kMargin)) return std::nullopt;
      if (step == 0) continue;
      const double low = (-kMargin - start) / step, high = (kSide + kMargin - start) / step;
      first = std::max(first, std::min(low, high));
      last = std::min(last, std::max(low, high));
    }
    if (first > last || std::abs(to.x - from.x) > world_ / 2) return std::nullopt;
    const auto at = [&](double share) {
      return Spot{std::lerp(from.x, to.x, share), std::lerp(from.y, to.y, share)};
    };
    return std::array{at(first), at(last)};
  }

  const uint32_t zoom;
  Box box;

 private:
  static constexpr double kSide = TileLayer::kExtent, kMargin = 64, kCircle = 2 * std::numbers::pi;

  Point point_at(Spot spot) const {
    const double north = kCircle * (0.5 - (corner_.y + spot.y) / world_);
    return Point::from_degrees(
        360 / kCircle * std::atan(std::sinh(north)),
        std::clamp(360 * (corner_.x + spot.x) / world_ - 180, -180.0, 180.0));
  }

  const double world_;
  const Spot corner_;
};

// The layers roads, towns and places.
std::string map_tile(const GraphFile& file, const TileFrame& frame);

// The layer traffic: roads that are closed to the view or open only at times, and those that its
// live costs slow down.
std::string traffic_tile(const View& view, const TileFrame& frame);

}  // namespace byway
