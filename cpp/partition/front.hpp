// Vectors of which none covers another, for a search that meets them in lexicographic order. The
// first cost then never falls, so it need not be kept (dimension reduction). With two costs one
// number is left: the constant-time test of BOA*.
#pragma once

#include "base/types.hpp"

namespace byway {

template <size_t kCosts>
class Front {
 public:
  using Vector = std::array<Distance, kCosts>;

  bool covers(const Vector& vector) const {
    auto entry =
        std::ranges::upper_bound(entries_, vector[1], {}, [](const Rest& rest) { return rest[0]; });
    while (entry != entries_.begin()) {
      if (std::equal(entry[-1].begin(), entry[-1].end(), vector.begin() + 1, std::less_equal()))
        return true;
      // Two remaining costs make a staircase, of which only the nearest step counts.
      if (kCosts == 3) break;
      --entry;
    }
    return false;
  }

  void add(const Vector& vector) {
    Rest rest;
    std::copy(vector.begin() + 1, vector.end(), rest.begin());
    std::erase_if(entries_, [&](const Rest& old) {
      return std::ranges::equal(rest, old, std::less_equal());
    });
    entries_.insert(std::ranges::upper_bound(entries_, rest), rest);
  }

 private:
  using Rest = std::array<Distance, kCosts - 1>;
  std::vector<Rest> entries_;
};

template <>
class Front<2> {
 public:
  using Vector = std::array<Distance, 2>;
  bool covers(const Vector& vector) const { return least_ <= vector[1]; }
  void add(const Vector& vector) {
    assert(vector[1] <= least_);
    least_ = vector[1];
  }

 private:
  Distance least_ = kInfinity;
};

}  // namespace byway
