// What the standard library lacks for arrays.
#pragma once

#include <algorithm>
#include <vector>

#include "base/ids.hpp"

namespace byway {

// The values of a range, or what `convert` makes of each.
template <class Convert = std::identity>
auto to_vector(auto&& range, Convert convert = {}) {
  using Value = std::decay_t<decltype(std::invoke(convert, *range.begin()))>;
  std::vector<Value> values(std::ranges::distance(range));
  for (auto next = values.begin(); auto&& value : range) *next++ = std::invoke(convert, value);
  return values;
}

template <class T, class Order = std::less<>>
void sort_unique(std::vector<T>& values, Order order = {}) {
  std::sort(values.begin(), values.end(), order);
  values.erase(std::unique(values.begin(), values.end()), values.end());
}

// Lists that lie end to end in one array.
template <class T, class Offset = uint32_t>
struct Runs {
  uint32_t size() const { return uint32_t(first.size() - 1); }
  Span<T> of(size_t index) const {
    return {values.data() + first[index], values.data() + first[index + 1]};
  }
  // Makes a list of the values that were added since the last.
  void end_run() { first.push_back(Offset(values.size())); }

  std::vector<Offset> first = {0};
  std::vector<T> values;
};

}  // namespace byway
