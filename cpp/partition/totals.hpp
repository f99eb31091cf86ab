// The totals of a path in several costs.
#pragma once

#include "base/types.hpp"

namespace byway {

constexpr size_t kMaxCosts = 5;

// The entries beyond a query's costs are zero.
using Totals = std::array<Distance, kMaxCosts>;

inline Totals operator+(Totals a, const Totals& b) {
  for (size_t i = 0; i < kMaxCosts; ++i) a[i] += b[i];
  return a;
}

// Whether `a` is no worse than `b` in any cost.
template <class Vector>
bool covers(const Vector& a, const Vector& b) {
  bool is_no_worse = true;
  for (size_t i = 0; i < a.size(); ++i) is_no_worse &= a[i] <= b[i];
  return is_no_worse;
}

}  // namespace byway
