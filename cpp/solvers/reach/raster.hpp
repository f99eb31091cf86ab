// A sparse grid of bits, for the ground that some roads cover, and its outlines.
#pragma once

#include <array>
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
  void draw(GridPoint from, GridPoint to);

  // Grown by three cells and shrunk by two, which fills the blocks between streets.
  Raster closed() const;

  // They run this share of the way from each cell at the edge to the next outside. No two touch.
  std::vector<Polygon> outlines(double reach) const;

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
  uint32_t find_or_add(int64_t x, int64_t y);
  Rows& rows_at(Cell cell);
  bool has(Cell cell) const;
  void spread(bool is_diagonal, bool shrinks);
  Ring trace(Cell first, double reach, uint32_t number, FlatMap<uint32_t>& ring_of) const;

  const Budget& budget_;
  std::vector<Tile> tiles_;
  FlatMap<uint32_t> index_{kNone};
  mutable uint32_t recent_ = kNone;
};

}  // namespace byway
