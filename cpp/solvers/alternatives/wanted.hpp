// What a query asks of its alternatives.
#pragma once

#include "base/types.hpp"

namespace byway {

enum class Similarity { kJaccard, kShorter, kLonger };

struct Wanted {
  size_t k;
  double theta;
  Similarity measure;
  double max_stretch;

  // The most that a route may cost.
  Distance longest(Distance shortest) const {
    const double stretched = max_stretch * double(shortest);
    return stretched < double(kInfinity) ? Distance(stretched) : kInfinity - 1;
  }

  // Of two paths of these lengths. Two that cost nothing are as alike as can be.
  double similarity(Distance one, Distance other, Distance shared) const {
    const auto [shorter, longer] = std::minmax(one, other);
    shared = std::min(shared, shorter);
    Distance whole = measure == Similarity::kShorter ? shorter : longer;
    if (measure == Similarity::kJaccard) whole = shorter + longer - shared;
    return whole ? double(shared) / double(whole) : 1;
  }
};

}  // namespace byway
