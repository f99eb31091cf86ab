// The part of a trip that paths up to some length can use, copied into a small graph of its own.
#pragma once

#include "base/groups.hpp"
#include "base/workspace.hpp"
#include "solvers/alternatives/simple_paths.hpp"

namespace byway {

struct Ellipse {
  struct Arc {
    uint32_t tail, head;
    HopId hop;
    Distance detour;  // what taking it adds to the shortest way on
  };

  Ellipse(SimplePaths& paths, Distance longest) : numbers(paths.trip.size()) {
    numbers->number(paths.trip.source());
    numbers->number(paths.trip.target());
    Poll poll(paths.budget);
    for (uint32_t tail = 0; tail < size(); ++tail, poll(4)) {
      first_out.push_back(uint32_t(arcs.size()));
      const VertexId vertex = original(tail);
      const Distance before = paths.least(kBackward, vertex), rest = paths.least(kForward, vertex);
      paths.for_each_hop(vertex, kForward, [&](HopId hop, VertexId next) {
        const Distance onward = paths.trip.weight(hop) + paths.least(kForward, next);
        if (before + onward <= longest) {
          arcs.push_back({tail, numbers->number(next), hop, onward - rest});
        } else if (onward < kInfinity) {
          is_whole = false;
        }
      });
    }
    first_out.push_back(uint32_t(arcs.size()));

    std::vector<uint32_t> heads(arcs.size());
    std::ranges::transform(arcs, heads.begin(), &Arc::head);
    by_head = Groups(heads, size());
  }

  uint32_t size() const { return uint32_t(numbers->touched().size()); }
  VertexId original(uint32_t vertex) const { return VertexId(numbers->touched()[vertex]); }
  auto arcs_from(uint32_t vertex) const {
    return ids_between(first_out[vertex], first_out[vertex + 1]);
  }
  Span<uint32_t> arcs_into(uint32_t vertex) const { return by_head.of(vertex); }

  // From each vertex to the target, by these weights of the arcs.
  std::vector<Distance> distances(Span<Distance> weights, Poll& poll) const {
    std::vector<Distance> distance(size(), kInfinity);
    Heap<Distance> queue;
    distance[kTarget] = 0;
    queue.push(0, kTarget);
    for (; !queue.empty(); poll()) {
      const auto [key, vertex] = queue.pop();
      if (key > distance[vertex]) continue;
      for (const uint32_t arc : arcs_into(vertex)) {
        const uint32_t tail = arcs[arc].tail;
        const Distance from_tail = key + weights[arc];
        if (from_tail >= distance[tail]) continue;
        distance[tail] = from_tail;
        queue.push(from_tail, tail);
      }
    }
    return distance;
  }

  static constexpr uint32_t kSource = 0, kTarget = 1;
  Lease<Numbering> numbers;
  std::vector<Arc> arcs;
  std::vector<uint32_t> first_out;
  Groups by_head;
  bool is_whole = true;  // no path of any length leaves it
};

}  // namespace byway
