// Numbers the vertices from 0 as a search meets them, so that their data fits in a short vector.
#pragma once

#include "base/ids.hpp"
#include "base/workspace.hpp"

namespace byway {

struct Numbering : Sparse<uint32_t> {
  uint32_t find(uint32_t vertex) const { return (*this)[vertex] - 1; }  // kNone if not met yet
  uint32_t number(uint32_t vertex) {
    const auto next = uint32_t(touched().size());
    if (find(vertex) == kNone) touch(vertex) = next + 1;
    return find(vertex);
  }
};

}  // namespace byway
