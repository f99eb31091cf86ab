#include "solvers/alternatives/ellipse.hpp"

namespace byway {

Ellipse::Ellipse(SimplePaths& paths, Distance longest) {
  const Lease<Marks> numbers(paths.trip.size());  // plus one
  const auto number_of = [&](VertexId vertex) {
    if (!numbers->has(vertex)) {
      vertices.push_back(vertex);
      numbers->touch(vertex) = size();
    }
    return (*numbers)[vertex] - 1;
  };
  number_of(paths.trip.source());
  number_of(paths.trip.target());
  Poll poll(paths.budget);
  for (uint32_t tail = 0; tail < size(); ++tail, poll(4)) {
    first_out.push_back(uint32_t(arcs.size()));
    const VertexId vertex = vertices[tail];
    const Distance before = paths.least(kBackward, vertex), rest = paths.least(kForward, vertex);
    paths.for_each_hop(vertex, kForward, [&](HopId hop, VertexId next) {
      const Distance onward = paths.trip.weight(hop) + paths.least(kForward, next);
      if (before + onward <= longest) {
        arcs.push_back({tail, number_of(next), hop, onward - rest});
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

std::vector<Distance> Ellipse::distances(Span<Distance> weights, Poll& poll) const {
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

}  // namespace byway
