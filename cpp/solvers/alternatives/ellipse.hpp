// The part of a trip that paths up to some length can use, copied into a small graph of its own.
#pragma once

#include "base/groups.hpp"
#include "solvers/alternatives/simple_paths.hpp"

namespace byway {

struct Ellipse {
  struct Arc {
    uint32_t tail, head;
    HopId hop;
    Distance detour;  // what taking it adds to the shortest way on
  };

  Ellipse(SimplePaths& paths, Distance longest);

  uint32_t size() const { return uint32_t(vertices.size()); }
  auto arcs_from(uint32_t vertex) const {
    return ids_between(first_out[vertex], first_out[vertex + 1]);
  }
  Span<uint32_t> arcs_into(uint32_t vertex) const { return by_head.of(vertex); }

  // From each vertex to the target, by these weights of the arcs.
  std::vector<Distance> distances(Span<Distance> weights, Poll& poll) const;

  static constexpr uint32_t kSource = 0, kTarget = 1;
  std::vector<VertexId> vertices;
  std::vector<Arc> arcs;
  std::vector<uint32_t> first_out;
  Groups by_head;
  bool is_whole = true;  // no path of any length leaves it
};

}  // namespace byway
