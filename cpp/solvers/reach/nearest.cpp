// The k cheapest candidates, by a Dijkstra search that ends at the last of them.
#include <set>

#include "routing/router.hpp"
#include "solvers/reach/methods.hpp"

namespace byway {

std::optional<std::vector<Near>> find_nearest(RoadSearch& search, const Site& origin,
                                              const SiteList& candidates, const Stay* stay,
                                              size_t k, Distance limit, size_t max_settled) {
  const Graph& graph = search.weighted.graph;
  const auto& by_node = candidates.by_node(graph);
  std::optional<std::vector<Near>> found;
  Poll poll(search.budget);
  search.run([&]() -> Distance {
    if (search.fronts == kEitherWay) search.deadline = stay->deadline();
    search.labels.clear();
    search.set_out(origin);
    found.emplace();
    std::set<Site> taken;
    Heap<Progress, std::pair<uint32_t, RoadSearch::Way>> offers;
    const auto offer = [&](uint32_t candidate, const RoadSearch::Way& way) {
      poll();
      const Progress left = search.extend(way.progress, kNone, {}, {}, {stay, candidate});
      if (left.cost <= limit) offers.push(left, {candidate, way});
    };
    for (const NodeId node : {origin.node, origin.other}) {
      if (node == kNone) continue;
      by_node.for_each(
          node, [&](uint32_t i) { offer(i, search.direct_way(origin, candidates.sites[i])); });
    }
    for (size_t settled = 0, arc_count = 0;; ++settled) {
      while (!offers.empty() && !(search.frontier() < offers.top().key)) {
        const auto [left, entry] = offers.pop();
        const Site& site = candidates.sites[entry.first];
        if (!taken.insert(site).second) continue;
        found->push_back({entry.first, search.leg_of(origin, site, entry.second)});
        arc_count += found->back().leg.arcs.size();
        search.budget.check_memory(kBytesOfAnArc * double(arc_count));
        if (found->size() == std::min(k, candidates.sites.size())) return left.cost;
      }
      if (search.frontier().cost > limit) return limit;
      if (settled == max_settled) {
        found.reset();
        return 0;
      }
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
  return found;
}

}  // namespace byway
