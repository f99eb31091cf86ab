#include "solvers/alternatives/ellipse.hpp"

#include <numeric>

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
    paths.for_each_step(vertex, kForward, [&](StepId step, VertexId next) {
      const Distance onward = paths.trip.weight(step) + paths.least(kForward, next);
      if (before + onward <= longest) {
        arcs.push_back({tail, number_of(next), step, onward - rest});
      } else if (onward < kInfinity) {
        is_whole = false;
      }
    });
  }
  first_out.push_back(uint32_t(arcs.size()));

  first_in.assign(size() + 1, 0);
  for (const Arc& arc : arcs) ++first_in[arc.head];
  std::partial_sum(first_in.begin(), first_in.end(), first_in.begin());
  by_head.resize(arcs.size());
  for (uint32_t arc = 0; arc < arcs.size(); ++arc) by_head[--first_in[arcs[arc].head]] = arc;
}

std::vector<Distance> Ellipse::distances(Span<Distance> weights, Poll& poll) const {
  std::vector<Distance> distance(size(), kInfinity);
  Heap<Distance> queue;
  for (queue.push(distance[kTarget] = 0, kTarget); !queue.empty(); poll()) {
    const auto [key, vertex] = queue.pop();
    if (key > distance[vertex]) continue;
    for (const uint32_t arc : arcs_into(vertex)) {
      const uint32_t tail = arcs[arc].tail;
      if (key + weights[arc] < distance[tail])
        queue.push(distance[tail] = key + weights[arc], tail);
    }
  }
  return distance;
}

}  // namespace byway
