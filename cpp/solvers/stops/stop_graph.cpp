#include "solvers/stops/stop_graph.hpp"

#include <numeric>
#include <unordered_map>

namespace byway {

void StopGraph::add(uint32_t from, uint32_t to, Distance weight, Direction direction) {
  if (direction == kBackward) std::swap(from, to);
  arcs_[kForward].push_back({{from, to}, weight});
}

template <class VertexOf>
void StopGraph::add_sites(const Errands& errands, const FlatSites& flat, const Budget& budget,
                          VertexOf&& vertex_of) {
  const WeightedGraph& weighted = errands.view.weighted();
  Poll poll(budget);
  for (uint32_t site = 0; site < flat.sites.size(); ++site) {
    poll();
    for (const Direction direction : {kForward, kBackward}) {
      if (site == (direction == kForward ? end() : 0)) continue;
      weighted.for_each_anchor(flat.sites[site], direction, [&](const Anchor& anchor) {
        add(site, vertex_of(anchor.vertex, direction), anchor.offset, direction);
      });
    }
    if (!errands.end) add(site, end(), 0);
  }
  weighted.for_each_join(flat.sites, flat.sites, [&](uint32_t from, uint32_t to, Distance weight) {
    poll();
    budget.check_memory(4.0 * sizeof(Arc) * double(arcs_[kForward].size()));
    if (from != to && from != end() && to != 0) add(from, to, weight);
  });
}

void StopGraph::index(uint32_t size, const Budget& budget) {
  const auto unsorted = std::move(arcs_[kForward]);
  for (const Direction direction : {kForward, kBackward}) {
    budget.check();
    auto& first = first_[direction];
    first.assign(size + 1, 0);
    for (const Arc& arc : unsorted) ++first[arc.ends[direction]];
    std::partial_sum(first.begin(), first.end(), first.begin());
    arcs_[direction].resize(unsorted.size());
    for (const Arc& arc : unsorted) arcs_[direction][--first[arc.ends[direction]]] = arc;
  }
}

StopGraph StopGraph::of_graph(const Errands& errands, const FlatSites& flat, const Budget& budget) {
  StopGraph graph(flat);
  graph.weighted_ = &errands.view.weighted();
  graph.add_sites(errands, flat, budget,
                  [&](VertexId vertex, Direction) { return vertex + graph.site_count_; });
  graph.index(graph.site_count_ + errands.view.graph().vertex_count(), budget);
  return graph;
}

StopGraph StopGraph::of_hierarchy(const Errands& errands, const FlatSites& flat,
                                  const Budget& budget) {
  const auto hierarchy = errands.view.hierarchy(budget);
  StopGraph graph(flat);
  struct Seen {
    uint32_t vertex;
    std::array<bool, 2> on_side = {};
  };
  std::unordered_map<Rank, Seen> seen;
  std::vector<std::pair<Rank, Direction>> pending;
  const auto include = [&](Rank rank, Direction side) {
    Seen& entry =
        seen.try_emplace(rank, Seen{uint32_t(graph.site_count_ + seen.size())}).first->second;
    if (!std::exchange(entry.on_side[side], true)) pending.emplace_back(rank, side);
    return entry.vertex;
  };
  graph.add_sites(errands, flat, budget, [&](VertexId vertex, Direction side) {
    return include(hierarchy->rank[vertex], side);
  });
  for (Poll poll(budget); !pending.empty(); poll(8)) {
    const auto [rank, side] = pending.back();
    pending.pop_back();
    const uint32_t vertex = seen.at(rank).vertex;
    for (const uint32_t index : hierarchy->sides[side].indexes(rank)) {
      graph.add(vertex, include(hierarchy->sides[side].shortcuts[index].to, side),
                hierarchy->weight(side, index), side);
    }
  }
  graph.index(uint32_t(graph.site_count_ + seen.size()), budget);
  return graph;
}

}  // namespace byway
