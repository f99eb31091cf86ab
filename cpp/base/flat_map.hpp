// A hash map from two numbers to a value, for the states of a search. Nothing is ever removed.
#pragma once

#include <bit>
#include <cstdint>
#include <utility>
#include <vector>

#include "base/ids.hpp"

namespace byway {

template <class Value>
class FlatMap {
 public:
  explicit FlatMap(Value absent) : absent_(absent), cells_(1024, {0, kNone, absent}) {}

  // `small` is not kNone. The reference holds until the next call.
  Value& operator()(uint64_t large, uint32_t small) {
    if (2 * size_ > cells_.size()) grow();
    Cell& cell = cells_[find(large, small)];
    if (cell.small == kNone) cell.large = large, cell.small = small, ++size_;
    return cell.value;
  }
  Value get(uint64_t large, uint32_t small) const { return cells_[find(large, small)].value; }

  double bytes() const { return double(cells_.size() * sizeof(Cell)); }

 private:
  struct Cell {
    uint64_t large;
    uint32_t small;
    Value value;
  };

  size_t find(uint64_t large, uint32_t small) const {
    const uint64_t hash = ((large ^ large >> 29) * 0xD6E8FEB86659FD93 + small) * 0x9E3779B97F4A7C15;
    size_t at = hash >> std::countl_zero(cells_.size() - 1);
    while (cells_[at].small != kNone && (cells_[at].small != small || cells_[at].large != large))
      at = (at + 1) & (cells_.size() - 1);
    return at;
  }

  void grow() {
    const auto old =
        std::exchange(cells_, std::vector<Cell>(2 * cells_.size(), {0, kNone, absent_}));
    for (const Cell& cell : old) {
      if (cell.small != kNone) cells_[find(cell.large, cell.small)] = cell;
    }
  }

  Value absent_;
  std::vector<Cell> cells_;
  size_t size_ = 0;
};

}  // namespace byway
