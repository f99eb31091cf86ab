// A* on the graph itself, with the potential of a hierarchy whose weights are no higher. It needs
// no preparation, so it suits a lone route under closures or preferences of its own.
#pragma once

#include "base/search.hpp"
#include "ch/query/ch_potential.hpp"

namespace byway {

// Has the interface of BidirectionalQuery.
class AStarSearch {
 public:
  AStarSearch(const WeightedGraph& weighted, const Hierarchy& lower_bounds, const Budget& budget)
      : weighted_(weighted), lower_bounds_(lower_bounds), budget_(budget) {}

  Distance run(const Approaches& ends) {
    const auto& goal = ends.anchors[kBackward];
    ChPotential rest(weighted_, lower_bounds_, kForward, goal, budget_);
    search_->clear();
    near_end_->clear();
    spread_ = 0;
    for (const Anchor& at : goal) near_end_->touch(at.vertex) = true;
    Distance best = ends.join.distance;
    last_ = {kNone, ends.join.arc, 0};
    // Most arcs are as short as the potential expects, and leave the key as it is. Those skip the
    // queue.
    Heap<Distance, Entry> queue;
    std::vector<Entry> tight;
    Distance least = 0;
    const auto reach = [&](VertexId vertex, Distance distance, VertexId parent, ArcId arc) {
      if (!search_->improve(vertex, distance, parent, arc)) return;
      weighted_.prefetch_arcs_from(vertex);
      const Distance key = distance + rest(vertex);
      if (key <= least) {
        tight.push_back({vertex, Weight(distance)});
      } else if (key < best) {
        queue.push(key, {vertex, Weight(distance)});
      }
    };
    for (const Anchor& at : ends.anchors[kForward]) reach(at.vertex, at.offset, kNone, at.arc);
    for (Poll poll(budget_); !tight.empty() || !queue.empty(); poll(2)) {
      if (tight.empty()) least = queue.top().key, tight.push_back(queue.pop().value);
      if (least >= best) break;
      const auto [vertex, when_queued] = tight.back();
      tight.pop_back();
      const Distance distance = search_->distance(vertex);
      if (Weight(distance) != when_queued) continue;
      for (size_t i = 0; (*near_end_)[vertex] && i < goal.size(); ++i) {
        if (goal[i].vertex == vertex && distance + goal[i].offset < best)
          best = distance + goal[i].offset, last_ = goal[i];
      }
      weighted_.for_each_arc(vertex, kForward, [&](ArcId arc, VertexId next) {
        reach(next, distance + weighted_.cost[arc], vertex, arc);
      });
      if (++settled_count_ % 16 == 0 && is_end_walled_in()) break;
    }
    return best;
  }

  void append_path(std::vector<ArcId>& arcs) const {
    search_->append_path(kForward, last_.vertex, arcs);
    if (last_.arc != kNone) arcs.push_back(last_.arc);
  }

  size_t settled_count() const { return settled_count_; }

 private:
  struct Marks : Sparse<char, VertexId> {};
  struct Entry {
    VertexId vertex;
    Weight distance;  // its low bits, which show when a shorter way has been found since
  };

  // Closures round the end would have it search the whole graph. So a slow search also runs from
  // there.
  bool is_end_walled_in() {
    if (spread_ == SIZE_MAX) return false;
    if (spread_ == near_end_->touched().size()) return true;
    const VertexId vertex = near_end_->touched()[spread_++];
    if (search_->distance(vertex) < kInfinity) spread_ = SIZE_MAX;
    weighted_.for_each_arc(vertex, kBackward, [&](ArcId, VertexId before) {
      if (!(*near_end_)[before]) near_end_->touch(before) = true;
    });
    return false;
  }

  const WeightedGraph& weighted_;
  const Hierarchy& lower_bounds_;
  const Budget& budget_;
  Lease<Search<VertexId, ArcId>> search_{weighted_.graph.vertex_count()};
  Lease<Marks> near_end_{weighted_.graph.vertex_count()};  // those that lead to the end
  size_t spread_ = 0, settled_count_ = 0;
  Anchor last_{};
};

}  // namespace byway
