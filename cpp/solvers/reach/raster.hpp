// A sparse grid of bits, for the ground that some roads cover, and its outlines.
#pragma once

#include <array>
#include <cmath>
#include <vector>

#include "base/budget.hpp"
#include "base/flat_map.hpp"

namespace byway {

// In cells, east and north; the middle of a cell has whole numbers.
struct GridPoint {
  double x, y;
};

using Ring = std::vector<GridPoint>;  // not closed, with the inside on its left
using Polygon = std::vector<Ring>;    // its holes follow its shell

class Raster {
 public:
  explicit Raster(const Budget& budget) : budget_(budget) {}

  // Every cell that the line touches.
  void draw(GridPoint from, GridPoint to) {
    const auto nearest = [](double value) {
      return int64_t(value + (0x1p40 + 0.5)) - (int64_t{1} << 40);
    };
    Cell cell{nearest(from.x), nearest(from.y)};
    const Cell last{nearest(to.x), nearest(to.y)};
    const int east = to.x > from.x ? 1 : -1, north = to.y > from.y ? 1 : -1;
    constexpr double kUnit = 1 << 24;
    const auto width = int64_t(kUnit * std::abs(to.x - from.x));
    const auto height = int64_t(kUnit * std::abs(to.y - from.y));
    // Below zero, the line leaves the cell sideways.
    auto error = int64_t(((double(cell.x) - from.x) * east + 0.5) * double(height) -
                         ((double(cell.y) - from.y) * north + 0.5) * double(width));
    Rows* rows = &rows_at(cell);
    for (int64_t left = std::abs(last.x - cell.x) + std::abs(last.y - cell.y);; --left) {
      (*rows)[cell.y & 63] |= uint64_t{1} << (cell.x & 63);
      if (left == 0) return;
      // Without a branch, which could not be predicted.
      const int is_sideways = (cell.y == last.y) | ((cell.x != last.x) & (error < 0));
      const Cell before = cell;
      cell.x += east * is_sideways;
      cell.y += north * (1 - is_sideways);
      error += ((height + width) & -int64_t(is_sideways)) - width;
      if (((cell.x ^ before.x) | (cell.y ^ before.y)) >> 6) rows = &rows_at(cell);
    }
  }

  // A morphological closing: grown by three cells and shrunk by two, which fills the blocks between
  // streets.
  Raster closed() const {
    Raster wider = *this;
    for (const Tile& tile : tiles_) {
      for (int around = 0; around < 9; ++around)
        wider.find_or_add(tile.x + around % 3 - 1, tile.y + around / 3 - 1);
    }
    for (const bool is_diagonal : {true, false, true}) wider.spread(is_diagonal, false);
    for (const bool is_diagonal : {true, false}) wider.spread(is_diagonal, true);
    return wider;
  }

  // They run this share of the way from each cell at the edge to the next outside. No two touch.
  std::vector<Polygon> outlines(double reach) const {
    // From west to east, so that the first ring met in a run of cells has its polygon already.
    std::vector<Cell> west_sides;
    for (const Tile& tile : tiles_) {
      const uint32_t west = find(tile.x - 1, tile.y);
      for (int row = 0; row < kSide; ++row) {
        const uint64_t beside =
            tile.rows[row] << 1 | (west == kNone ? 0 : tiles_[west].rows[row] >> 63);
        for (uint64_t bits = tile.rows[row] & ~beside; bits; bits &= bits - 1)
          west_sides.push_back({tile.x * kSide + std::countr_zero(bits), tile.y * kSide + row});
      }
    }
    std::ranges::sort(west_sides, {}, &Cell::x);
    std::vector<Polygon> polygons;
    std::vector<uint32_t> polygon_of;
    FlatMap<uint32_t> ring_of(kNone);
    const auto ring_at = [&](Cell cell) { return ring_of.get(uint64_t(cell.x), row_key(cell.y)); };
    Poll poll(budget_);
    for (const Cell side : west_sides) {
      if (ring_at(side) != kNone) continue;
      Ring ring = trace(side, reach, uint32_t(polygon_of.size()), ring_of);
      poll(ring.size());
      budget_.check_memory(8 * ring_of.bytes());
      // Only a hole reaches further west than the first of its west sides.
      Cell beyond = side;
      double westmost = double(side.x) - 1;
      for (const GridPoint point : ring) {
        if (point.x < westmost) {
          westmost = point.x;
          beyond = {int64_t(std::floor(point.x)), std::llround(point.y)};
        }
      }
      if (beyond.x == side.x) {
        polygon_of.push_back(uint32_t(polygons.size()));
        polygons.emplace_back();
      } else {
        while (has({beyond.x - 1, beyond.y})) --beyond.x;
        polygon_of.push_back(polygon_of[ring_at(beyond)]);
      }
      polygons[polygon_of.back()].push_back(std::move(ring));
    }
    return polygons;
  }

 private:
  static constexpr int kSide = 64;
  using Rows = std::array<uint64_t, kSide>;
  struct Tile {
    int64_t x, y;
    Rows rows;
  };
  struct Cell {
    int64_t x, y;
  };

  // As the second number of a FlatMap, which cannot be kNone.
  static uint32_t row_key(int64_t y) { return uint32_t(y) & INT32_MAX; }

  uint32_t find(int64_t x, int64_t y) const { return index_.get(uint64_t(x), row_key(y)); }

  uint32_t find_or_add(int64_t x, int64_t y) {
    uint32_t& index = index_(uint64_t(x), row_key(y));
    if (index != kNone) return index;
    budget_.check_memory(5.0 * sizeof(Tile) * double(tiles_.size()));
    index = uint32_t(tiles_.size());
    tiles_.push_back({x, y, {}});
    return index;
  }

  Rows& rows_at(Cell cell) { return tiles_[find_or_add(cell.x >> 6, cell.y >> 6)].rows; }

  bool has(Cell cell) const {
    const int64_t x = cell.x >> 6, y = cell.y >> 6;
    if (recent_ == kNone || tiles_[recent_].x != x || tiles_[recent_].y != y) recent_ = find(x, y);
    return recent_ != kNone && tiles_[recent_].rows[cell.y & 63] >> (cell.x & 63) & 1;
  }

  // To shrink the inside is to grow the outside.
  void spread(bool is_diagonal, bool shrinks) {
    static constexpr Rows kEmpty = {};
    const uint64_t flip = -uint64_t(shrinks);
    std::vector<Rows> spread(tiles_.size());
    budget_.check();
    for (size_t i = 0; i < tiles_.size(); ++i) {
      std::array<uint64_t, kSide + 2> own, wide;
      for (int north = -1; north <= 1; ++north) {
        const auto rows_of = [&](int east) -> const Rows& {
          const uint32_t index = find(tiles_[i].x + east, tiles_[i].y + north);
          return index == kNone ? kEmpty : tiles_[index].rows;
        };
        const Rows &west = rows_of(-1), &middle = rows_of(0), &east = rows_of(1);
        for (int row = north < 0 ? kSide - 1 : 0; row < (north > 0 ? 1 : kSide); ++row) {
          const int at = north * kSide + row + 1;
          own[at] = middle[row] ^ flip;
          wide[at] = own[at] | own[at] << 1 | own[at] >> 1 | (west[row] ^ flip) >> 63 |
                     (east[row] ^ flip) << 63;
        }
      }
      const auto& beside = is_diagonal ? wide : own;
      for (int row = 0; row < kSide; ++row)
        spread[i][row] = (beside[row] | wide[row + 1] | beside[row + 2]) ^ flip;
    }
    for (size_t i = 0; i < tiles_.size(); ++i) tiles_[i].rows = spread[i];
  }

  // From the west side of a cell. It enters each west side that it passes in `ring_of`.
  Ring trace(Cell first, double reach, uint32_t number, FlatMap<uint32_t>& ring_of) const {
    Ring ring;
    Cell cell = first, out = {-1, 0};
    std::pair<int64_t, int64_t> last_step;
    do {
      if (out.x < 0) ring_of(uint64_t(cell.x), row_key(cell.y)) = number;
      const Cell along = {-out.y, out.x}, ahead = {cell.x + along.x, cell.y + along.y};
      const Cell corner = {ahead.x + out.x, ahead.y + out.y};
      Cell next = ahead, next_out = out;
      if (!has(ahead)) {
        next = cell;
        next_out = along;
      } else if (has(corner)) {
        next = corner;
        next_out = {-along.x, -along.y};
      }
      // Both kinds of corner are cut at the same angle, so a staircase is one straight line.
      const std::pair step(out.x + next_out.x, out.y + next_out.y);
      if (step != last_step)
        ring.push_back(
            {double(cell.x) + reach * double(out.x), double(cell.y) + reach * double(out.y)});
      last_step = step;
      cell = next;
      out = next_out;
    } while (cell.x != first.x || cell.y != first.y || out.x != -1);
    return ring;
  }

  const Budget& budget_;
  std::vector<Tile> tiles_;
  FlatMap<uint32_t> index_{kNone};
  mutable uint32_t recent_ = kNone;
};

}  // namespace byway
