// The k cheapest candidates, by a Dijkstra search that ends at the last of them.
#include <set>

#include "routing/router.hpp"
#include "solvers/reach/methods.hpp"

namespace byway {

std::optional<std::vector<Near>> find_nearest(MultiSourceDijkstra& dijkstra,
                                              const SiteList& candidates, const Stay* stay,
                                              size_t k, Distance limit, size_t max_settled,
                                              const Budget& budget) {
  const Site& origin = dijkstra.origins[0];
  const auto& by_node = candidates.by_node();
  std::optional<std::vector<Near>> found;
  Poll poll(budget);
  dijkstra.run([&]() -> Distance {
    found.emplace();
    std::set<Site> taken;
    Heap<Distance, std::pair<uint32_t, MultiSourceDijkstra::Way>> offers;
    const auto offer = [&](uint32_t candidate, const MultiSourceDijkstra::Way& way) {
      poll();
      const Distance label = stay ? stay->leave(candidate, way.label) : way.label;
      if (label <= limit) offers.push(label, {candidate, way});
    };
    for (const NodeId node : {origin.node, origin.other}) {
      if (node == kNone) continue;
      by_node.for_each(
          node, [&](uint32_t i) { offer(i, dijkstra.direct_way(origin, candidates.sites[i])); });
    }
    for (size_t settled = 0, arc_count = 0;; ++settled) {
      while (!offers.empty() && offers.top().key <= dijkstra.frontier()) {
        const auto [label, entry] = offers.pop();
        const Site& site = candidates.sites[entry.first];
        if (!taken.insert(site).second) continue;
        found->push_back({entry.first, dijkstra.leg_of(entry.second, site)});
        arc_count += found->back().leg.arcs.size();
        budget.check_memory(kBytesOfAnArc * double(arc_count));
        if (found->size() == std::min(k, candidates.sites.size())) return label;
      }
      if (dijkstra.frontier() > limit) return limit;
      if (settled == max_settled) {
        found.reset();
        return 0;
      }
      const VertexId vertex = dijkstra.settle();
      by_node.for_each(dijkstra.weighted.graph.node_of(vertex), [&](uint32_t i) {
        const auto offer_if_here = [&](const Anchor& at) {
          if (at.vertex == vertex) offer(i, dijkstra.way_by(at));
        };
        dijkstra.weighted.for_each_anchor(candidates.sites[i], opposite(dijkstra.direction),
                                          offer_if_here);
      });
    }
  });
  return found;
}

}  // namespace byway
