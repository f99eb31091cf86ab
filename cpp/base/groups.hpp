// A stable counting sort: the offsets of each key, and the indexes in the order of their keys.
#pragma once

#include "base/types.hpp"

namespace byway {

struct Groups {
  Groups() = default;
  Groups(Span<uint32_t> keys, size_t key_count) : first(key_count + 1), order(keys.size()) {
    for (const uint32_t key : keys) ++first[key];
    std::partial_sum(first.begin(), first.end(), first.begin());
    for (size_t index = keys.size(); index-- > 0;) order[--first[keys[index]]] = uint32_t(index);
  }

  Span<uint32_t> of(uint32_t key) const {
    return Span<uint32_t>(order).subspan(first[key], first[key + 1] - first[key]);
  }

  std::vector<uint32_t> first, order;
};

// The inverse of offsets: for each entry, whose run it lies in.
std::vector<uint32_t> owners(const auto& first) {
  std::vector<uint32_t> owner;
  owner.reserve(first.back());
  for (uint32_t index = 0; index + 1 < first.size(); ++index) owner.resize(first[index + 1], index);
  return owner;
}

}  // namespace byway
