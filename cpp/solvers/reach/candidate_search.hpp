// Meets the candidates of a stop in the order of their cost, by a Dijkstra search from one site.
#pragma once

#include "clock/road_search.hpp"
#include "graph/site_list.hpp"

namespace byway {

// With a `stay`, the cost of a candidate is the time at which it is left. `wanted` has:
// - clear(), since the search may begin again;
// - limit(), the highest cost that still matters;
// - take(candidate, cost, way), which returns whether it has enough. A candidate may come again.
// Returns false if the search would settle more vertices than `max_settled`.
bool search_candidates(RoadSearch& search, const Site& origin, const SiteList& candidates,
                       const Stay* stay, size_t max_settled, auto& wanted) {
  const Graph& graph = search.weighted.graph;
  const auto& by_node = candidates.by_node(graph);
  bool is_done = true;
  Poll poll(search.budget);
  search.forget();
  search.fronts = 0, search.deadline = kInfinity;
  search.run([&]() -> Distance {
    if (search.fronts == kEitherWay) search.deadline = stay->deadline();
    search.labels.clear();
    search.set_out(origin);
    wanted.clear();
    is_done = true;
    Heap<Progress, std::pair<uint32_t, RoadSearch::Way>> offers;
    const auto offer = [&](uint32_t candidate, const RoadSearch::Way& way) {
      poll();
      const Progress left = search.extend(way.progress, kNone, {}, {}, {stay, candidate});
      if (left.cost <= wanted.limit()) offers.push(left, {candidate, way});
    };
    for (const NodeId node : {origin.node, origin.other}) {
      if (node == kNone) continue;
      by_node.for_each(
          node, [&](uint32_t i) { offer(i, search.direct_way(origin, candidates.sites[i])); });
    }
    for (size_t settled = 0;; ++settled) {
      while (!offers.empty() && !(search.frontier() < offers.top().key)) {
        const auto [left, entry] = offers.pop();
        if (left.cost > wanted.limit()) return wanted.limit();
        if (wanted.take(entry.first, left.cost, entry.second)) return left.cost;
      }
      if (search.frontier().cost > wanted.limit()) return wanted.limit();
      if (!(is_done = settled < max_settled)) return 0;
      const uint32_t label = search.settle();
      const VertexId vertex = search.labels[label].state;
      by_node.for_each(graph.node_of(vertex), [&](uint32_t i) {
        const Site& site = candidates.sites[i];
        search.weighted.for_each_anchor(site, opposite(search.direction), [&](const Anchor& at) {
          if (at.vertex == vertex) offer(i, search.way_by(label, at, site));
        });
      });
    }
  });
  return is_done;
}

}  // namespace byway
