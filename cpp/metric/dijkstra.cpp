#include "metric/dijkstra.hpp"

#include "base/parallel.hpp"
#include "base/search.hpp"

namespace byway {
namespace {

// A search from a site (kForward), or towards it, that advances as far as it is asked to.
struct Dijkstra {
  Dijkstra(const WeightedGraph& of, Direction way, Span<Anchor> origins, const Budget& budget)
      : weighted(of), direction(way), poll(budget), tree(of.graph.vertex_count()) {
    for (const Anchor& at : origins) tree->relax(at.vertex, at.offset, kNone, at.arc);
  }

  [[gnu::flatten]] VertexId settle() {
    poll();
    const VertexId vertex = tree->settle();
    const Distance distance = tree->distance(vertex);
    weighted.for_each_arc(vertex, direction, [&](ArcId arc, VertexId next) {
      tree->relax(next, distance + weighted.cost[arc], vertex, arc);
    });
    return vertex;
  }

  // The distance of a site by way of a vertex, so without the joins to the origins.
  Distance reach(const Site& site) {
    const auto anchors = weighted.anchors(site, opposite(direction));
    for (;; settle()) {
      Distance best = kInfinity;
      for (const Anchor& at : anchors) best = std::min(best, tree->distance(at.vertex) + at.offset);
      if (anchors.empty() || tree->frontier() >= best) return best;
    }
  }

  const WeightedGraph& weighted;
  Direction direction;
  Poll poll;
  Lease<Search<VertexId, ArcId>> tree;
};

}  // namespace

Distance dijkstra_between(const WeightedGraph& weighted, const Approaches& ends,
                          const Budget& budget, std::vector<ArcId>* arcs) {
  Dijkstra forward(weighted, kForward, ends.anchors[kForward], budget);
  Dijkstra backward(weighted, kBackward, ends.anchors[kBackward], budget);
  Distance best = ends.join.distance;
  VertexId middle = kNone;
  const auto meet = [&](VertexId vertex) {
    const Distance through = forward.tree->distance(vertex) + backward.tree->distance(vertex);
    if (through < best) {
      best = through;
      middle = vertex;
    }
  };
  for (const VertexId vertex : forward.tree->reached()) meet(vertex);
  while (forward.tree->frontier() + backward.tree->frontier() < best) {
    const bool is_forward = forward.tree->reached().size() <= backward.tree->reached().size();
    Dijkstra& side = is_forward ? forward : backward;
    weighted.for_each_arc(side.settle(), side.direction, [&](ArcId, VertexId next) { meet(next); });
  }
  if (!arcs) return best;
  forward.tree->append_path(kForward, middle, *arcs);
  backward.tree->append_path(kBackward, middle, *arcs);
  if (middle == kNone && ends.join.arc != kNone) arcs->push_back(ends.join.arc);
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
