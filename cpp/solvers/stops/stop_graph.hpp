// The graph whose product with the stages is searched: roads, with each site as a vertex of its
// own. To enter a candidate's vertex is to make its stop.
#pragma once

#include <unordered_map>

#include "solvers/stops/errands.hpp"

namespace byway {

class StopGraph {
 public:
  // On all the roads.
  static StopGraph of_graph(const Errands& errands, const FlatSites& flat, const Budget& budget) {
    StopGraph graph(flat);
    graph.weighted_ = &errands.view.weighted();
    graph.add_sites(errands, flat, budget,
                    [&](VertexId vertex, Direction) { return vertex + graph.site_count_; });
    graph.index(graph.site_count_ + errands.view.graph().vertex_count());
    return graph;
  }

  // On the search spaces of the sites in the hierarchy (Rice's G[R]), which keep their distances.
  static StopGraph of_hierarchy(const Errands& errands, const FlatSites& flat,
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
    graph.index(uint32_t(graph.site_count_ + seen.size()));
    return graph;
  }

  // The vertices of the sites come first, with their numbers in FlatSites; even an open end has
  // one.
  uint32_t end() const { return site_count_ - 1; }
  uint32_t size() const { return uint32_t(by_end_[kForward].first.size() - 1); }
  bool is_candidate(uint32_t vertex) const { return vertex > 0 && vertex < end(); }

  // Calls visit(neighbour, weight).
  void for_each_arc(uint32_t vertex, Direction direction, auto&& visit) const {
    for (const uint32_t arc : by_end_[direction].of(vertex))
      visit(ends_[opposite(direction)][arc], weights_[arc]);
    if (!weighted_ || vertex < site_count_) return;
    weighted_->for_each_arc(
        VertexId(vertex - site_count_), direction,
        [&](ArcId arc, VertexId next) { visit(next + site_count_, weighted_->cost[arc]); });
  }

 private:
  explicit StopGraph(const FlatSites& flat) : site_count_(flat.end() + 1) {}

  void add(uint32_t from, uint32_t to, Distance weight, Direction direction = kForward) {
    ends_[direction].push_back(from);
    ends_[opposite(direction)].push_back(to);
    weights_.push_back(weight);
  }

  // `vertex_of` gives the number here of a vertex of the network.
  void add_sites(const Errands& errands, const FlatSites& flat, const Budget& budget,
                 auto&& vertex_of) {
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
    weighted.for_each_join(flat.sites, flat.sites,
                           [&](uint32_t from, uint32_t to, Distance weight) {
                             poll();
                             budget.check_memory(64.0 * double(weights_.size()));
                             if (from != to && from != end() && to != 0) add(from, to, weight);
                           });
  }

  void index(uint32_t size) { by_end_ = {Groups(ends_[0], size), Groups(ends_[1], size)}; }

  uint32_t site_count_;
  const WeightedGraph* weighted_ = nullptr;
  std::array<std::vector<uint32_t>, 2> ends_;  // the tail and the head of each arc
  std::vector<Distance> weights_;
  std::array<Groups, 2> by_end_;
};

}  // namespace byway
