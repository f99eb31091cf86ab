#include "metric/dijkstra.hpp"

#include "base/parallel.hpp"

namespace byway {

void append_path(const Search<VertexId, ArcId>& tree, Direction direction, VertexId vertex,
                 std::vector<ArcId>& arcs) {
  const size_t first = arcs.size();
  for (; vertex != kNone; vertex = tree.parent(vertex)) {
    if (tree.via(vertex) != kNone) arcs.push_back(tree.via(vertex));
  }
  if (direction == kForward) std::reverse(arcs.begin() + first, arcs.end());
}

Dijkstra::Dijkstra(const WeightedGraph& weighted, Direction direction, Span<Anchor> origins,
                   const Budget& budget)
    : weighted_(weighted),
      direction_(direction),
      poll_(budget),
      search_(weighted.graph.vertex_count()) {
  for (const Anchor& at : origins) search_->relax(at.vertex, at.offset, kNone, at.arc);
}

[[gnu::flatten]] VertexId Dijkstra::settle() {
  poll_();
  const VertexId vertex = search_->settle();
  const Distance distance = search_->distance(vertex);
  weighted_.for_each_arc(vertex, direction_, [&](ArcId arc, VertexId next) {
    search_->relax(next, distance + weighted_.cost[arc], vertex, arc);
  });
  return vertex;
}

void Dijkstra::exhaust() {
  while (frontier() < kInfinity) settle();
}

Distance Dijkstra::reach(const Site& site) {
  const auto anchors = weighted_.anchors(site, opposite(direction_));
  while (true) {
    Distance best = kInfinity;
    for (const Anchor& at : anchors) best = std::min(best, tree().distance(at.vertex) + at.offset);
    if (anchors.empty() || frontier() >= best) return best;
    settle();
  }
}

Distance dijkstra_between(const WeightedGraph& weighted, const Approaches& ends,
                          const Budget& budget, std::vector<ArcId>* arcs) {
  Dijkstra forward(weighted, kForward, ends.anchors[kForward], budget);
  Dijkstra backward(weighted, kBackward, ends.anchors[kBackward], budget);
  const Join join = ends.join;
  Distance best = join.distance;
  VertexId middle = kNone;
  const auto meet = [&](VertexId vertex) {
    const Distance through = forward.tree().distance(vertex) + backward.tree().distance(vertex);
    if (through < best) {
      best = through;
      middle = vertex;
    }
  };
  for (const VertexId vertex : forward.tree().reached()) meet(vertex);
  while (forward.frontier() + backward.frontier() < best) {
    const bool is_forward = forward.tree().reached().size() <= backward.tree().reached().size();
    const VertexId vertex = (is_forward ? forward : backward).settle();
    weighted.for_each_arc(vertex, is_forward ? kForward : kBackward,
                          [&](ArcId, VertexId next) { meet(next); });
  }
  if (arcs && middle != kNone) {
    append_path(forward.tree(), kForward, middle, *arcs);
    append_path(backward.tree(), kBackward, middle, *arcs);
  } else if (arcs && join.arc != kNone) {
    arcs->push_back(join.arc);
  }
  return best;
}

void dijkstra_matrix(const WeightedGraph& weighted, Span<Site> starts, Span<Site> ends,
                     const Budget& budget, double* costs) {
  const bool by_row = starts.size() <= ends.size();
  const auto origins = by_row ? starts : ends, others = by_row ? ends : starts;
  const size_t grain = searches_in_a_task(weighted.graph);
  parallel_for(origins.size(), grain, 0, [&](size_t first, size_t last, unsigned) {
    for (size_t i = first; i < last; ++i) {
      budget.check();
      const Direction direction = by_row ? kForward : kBackward;
      Dijkstra search(weighted, direction, weighted.anchors(origins[i], direction), budget);
      for (size_t j = 0; j < others.size(); ++j) {
        const size_t row = by_row ? i : j, column = by_row ? j : i;
        const Distance direct = weighted.join(starts[row], ends[column]).distance;
        costs[row * ends.size() + column] =
            weighted.cost.scale.value(std::min(direct, search.reach(others[j])));
      }
    }
  });
}

}  // namespace byway
