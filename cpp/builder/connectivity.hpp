// Strongly connected components, and a union-find for weakly connected ones.
#pragma once

#include "base/types.hpp"

namespace byway {

// Tarjan's algorithm. Returns, for each vertex, the root of its component. `next(vertex, i)` is
// the vertex's i-th neighbour, or kNone after the last.
std::vector<uint32_t> strong_components(size_t count, auto&& next) {
  struct Visit {
    uint32_t vertex, number, tried;
  };
  std::vector<uint32_t> component(count, kNone), lowest(count, kNone), open;
  std::vector<Visit> path;
  uint32_t numbered = 0;
  const auto enter = [&](uint32_t vertex) {
    path.push_back({vertex, lowest[vertex] = numbered++, 0});
    open.push_back(vertex);
  };
  for (uint32_t root = 0; root < count; ++root) {
    if (lowest[root] == kNone) enter(root);
    while (!path.empty()) {
      const auto [vertex, number, tried] = path.back();
      const uint32_t other = next(vertex, tried);
      if (other == kNone) {
        path.pop_back();
        for (; lowest[vertex] == number && component[vertex] == kNone; open.pop_back())
          component[open.back()] = vertex;
      } else if (lowest[other] == kNone) {
        enter(other);
      } else {
        if (component[other] == kNone) lowest[vertex] = std::min(lowest[vertex], lowest[other]);
        ++path.back().tried;
      }
    }
  }
  return component;
}

// Disjoint sets, each named by its least member.
class UnionFind {
 public:
  explicit UnionFind(size_t count) : parent_(to_vector(ids_below<uint32_t>(count))) {}

  uint32_t of(uint32_t member) {
    while (parent_[member] != member) member = parent_[member] = parent_[parent_[member]];
    return member;
  }
  void join(uint32_t a, uint32_t b) {
    const uint32_t one = of(a), other = of(b);
    parent_[std::max(one, other)] = std::min(one, other);
  }

 private:
  std::vector<uint32_t> parent_;
};

}  // namespace byway
