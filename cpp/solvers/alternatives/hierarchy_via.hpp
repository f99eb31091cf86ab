// Single-via paths through important vertices only: those that the hierarchy climbs to from either
// end. They are few, need no trees, and follow main roads.
#pragma once

#include "solvers/alternatives/simple_paths.hpp"

namespace byway {

// The vertex at the far end of a shortcut.
inline VertexId far_end(const Hierarchy& hierarchy, Direction side, Origin origin) {
  const Graph& graph = hierarchy.graph;
  while (origin >= graph.arc_count()) {
    const Halves pair = hierarchy.halves_of(origin);
    origin = side == kForward ? pair.second : pair.first;
  }
  return graph.end_of(ArcId(origin), side);
}

class HierarchyViaPaths {
 public:
  // Leaves out the paths that are too like the shortest.
  explicit HierarchyViaPaths(SimplePaths& paths) : paths_(paths) {
    constexpr size_t kMaxClimbed = 3000;  // a core can be as large as the graph
    const auto hierarchy = paths.view.hierarchy(paths.budget);
    const Lease<Marks> is_met(hierarchy->size());
    for (const Direction side : {kForward, kBackward}) {
      is_met->clear();
      paths.trip.weighted.for_each_anchor(paths.trip.sites[side], side, [&](const Anchor& anchor) {
        is_met->insert(hierarchy->rank[anchor.vertex]);
      });
      const auto& upward = hierarchy->sides[side];
      for (size_t i = 0; i < std::min(is_met->touched().size(), kMaxClimbed); ++i) {
        for (const uint32_t index : upward.indexes(Rank(is_met->touched()[i]))) {
          if (!is_met->insert(upward.shortcuts[index].to)) continue;
          const Graph& graph = hierarchy->graph;
          const VertexId end = far_end(*hierarchy, side, upward.origins[index]);
          for (const VertexId via : graph.vertices_of(graph.node_of(end))) {
            if (hierarchy->rank[via] == upward.shortcuts[index].to)
              queue_.push(paths.least(kForward, via) + paths.least(kBackward, via), via);
          }
        }
      }
    }
    for (const HopId hop : paths.shortest->hops) {
      is_done_->insert(paths.trip.end_of(hop, kForward));
      for (const Direction side : {kForward, kBackward}) {
        const VertexId next = paths.trip.end_of(hop, side);
        tight_hops_[side]->touch(paths.trip.end_of(hop, opposite(side))) = hop + 2;
        merges_[side]->touch(next) = next + 1;
      }
    }
  }

  // Nothing once no path of at most `longest` is left.
  std::optional<Path> next(Distance longest) {
    while (!queue_.empty() && queue_.top().key <= longest) {
      const auto [length, via] = queue_.pop();
      if (!is_done_->insert(via)) continue;
      if (auto path = through(via, length)) return path;
    }
    return std::nullopt;
  }

 private:
  std::optional<Path> through(VertexId via, Distance length) {
    const TripGraph& trip = paths_.trip;
    std::array<std::vector<HopId>, 2> halves;
    std::array<VertexId, 2> tips = {via, via};
    passed_->clear();
    passed_->insert(paths_.junction_of(via));

    // Both halves grow together, since a path that turns back on itself mostly does so at once.
    const auto grow_until = [&](auto&& has_arrived) {
      for (; !has_arrived(kForward) || !has_arrived(kBackward); poll_()) {
        for (const Direction side : {kForward, kBackward}) {
          if (has_arrived(side)) continue;
          const HopId hop = tight_hop(tips[side], side);
          if (hop == kNone) return false;
          tips[side] = trip.end_of(hop, side);
          if (!passed_->insert(paths_.junction_of(tips[side]))) return false;
          halves[side].push_back(hop);
        }
      }
      return true;
    };

    // Most paths are too like the shortest, which shows as soon as they meet an earlier one.
    if (!grow_until([&](Direction side) { return merges_[side]->has(tips[side]); }))
      return std::nullopt;
    Distance shared = 0;
    for (const Direction side : {kForward, kBackward}) {
      const uint32_t merge = (*merges_[side])[tips[side]];
      for (const HopId hop : halves[side])
        merges_[side]->touch(trip.end_of(hop, opposite(side))) = merge;
      shared += paths_.least(side, VertexId(merge - 1));
    }
    if (paths_.wanted.similarity(paths_.shortest->length, length, shared) >= paths_.wanted.theta)
      return std::nullopt;
    if (!grow_until([&](Direction side) { return tips[side] == trip.origin(opposite(side)); }))
      return std::nullopt;
    std::vector<HopId> hops(halves[kBackward].rbegin(), halves[kBackward].rend());
    hops.insert(hops.end(), halves[kForward].begin(), halves[kForward].end());
    return Path{std::move(hops), length, halves[kBackward].size()};
  }

  // With exact distances, the way to either end needs no search.
  HopId tight_hop(VertexId vertex, Direction direction) {
    Marks& known = *tight_hops_[direction];
    if (!known.has(vertex)) {
      HopId tight = kNone;
      const Distance left = paths_.least(direction, vertex);
      paths_.for_each_hop(vertex, direction, [&](HopId hop, VertexId next) {
        if (tight == kNone && paths_.trip.weight(hop) + paths_.least(direction, next) == left)
          tight = hop;
      });
      known.touch(vertex) = tight + 2;
    }
    return known[vertex] - 2;
  }

  SimplePaths& paths_;
  Poll poll_{paths_.budget};
  Heap<Distance, VertexId> queue_;
  Lease<Marks> is_done_{paths_.trip.size()}, passed_{paths_.trip.size()};
  LeasePair<Marks> tight_hops_{paths_.trip.size()};  // of each vertex, plus two
  // Where those hops meet the shortest path, plus one.
  LeasePair<Marks> merges_{paths_.trip.size()};
};

// Whether a good share of the path around its turning point is on a shortest way both from the
// start and to the end. A route that dips into a side street only to differ has next to no such
// *plateau*.
inline bool has_long_plateau(SimplePaths& paths, const Path& path) {
  constexpr Distance kShareOfLength = 100;
  const TripGraph& trip = paths.trip;
  const auto is_on_plateau = [&](HopId hop, Direction side) {
    const VertexId vertex = trip.end_of(hop, side);
    return paths.least(kForward, vertex) + paths.least(kBackward, vertex) == path.length;
  };
  const Distance enough = path.length / kShareOfLength;
  Distance plateau = 0;
  for (size_t i = path.turning_point;
       i < path.hops.size() && plateau < enough && is_on_plateau(path.hops[i], kForward); ++i) {
    plateau += trip.weight(path.hops[i]);
  }
  for (size_t i = path.turning_point;
       i-- > 0 && plateau < enough && is_on_plateau(path.hops[i], kBackward);) {
    plateau += trip.weight(path.hops[i]);
  }
  return plateau >= enough;
}

}  // namespace byway
