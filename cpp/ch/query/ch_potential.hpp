// CH-Potentials: exact distances between any vertex and a fixed goal, worked out only for the
// vertices that are asked about. They are the lower bounds of every guided search. Source: Strasser
// and Zeitz, "A Fast and Tight Heuristic for A* in Road Networks".
//
// One search climbs from the goal. A vertex's distance is then the best over its own shortcuts
// upward, which are settled first and remembered.
#pragma once

#include "base/budget.hpp"
#include "ch/hierarchy.hpp"
#include "metric/own_speed.hpp"
#include "metric/weighted_graph.hpp"

namespace byway {

class ChPotential {
 public:
  // kForward gives the distance from a vertex to the goal; kBackward, from it.
  ChPotential(const WeightedGraph& weighted, const Hierarchy& hierarchy, Direction direction,
              const Site& goal, const Budget& budget)
      : ChPotential(weighted, hierarchy, direction, weighted.anchors(goal, opposite(direction)),
                    budget) {
    goal_ = goal;
  }

  // For vertices only.
  ChPotential(const WeightedGraph& weighted, const Hierarchy& hierarchy, Direction direction,
              std::vector<Anchor> goal, const Budget& budget);

  Distance operator()(VertexId vertex) {
    return tells_arrivals_apart_ ? by_last_arc(vertex) : of_rank(vertex);
  }

  Distance operator()(const Site& site) {
    Distance best =
        (direction_ == kForward ? weighted_.join(site, goal_) : weighted_.join(goal_, site))
            .distance;
    weighted_.for_each_anchor(site, direction_, [&](const Anchor& anchor) {
      best = std::min(best, anchor.offset + of_rank(anchor.vertex));
    });
    return best;
  }

  // The least of the vertices that share its rank.
  Distance of_rank(VertexId vertex) {
    const Rank rank = hierarchy_.rank[vertex];
    const SettlingLabel known = (*memo_)[rank];
    const Distance distance = (known.is_settled() ? known : settle(rank)).distance();
    if (stretch_ == 1 || distance >= kInfinity) return distance;
    return Distance(int64_t(stretch_ * double(int64_t(distance))));
  }

 private:
  struct Memo : Sparse<SettlingLabel, Rank> {};

  Distance by_last_arc(VertexId vertex);
  SettlingLabel settle(Rank root);
  SettlingLabel settle_within(Rank rank, int depth);

  const WeightedGraph& weighted_;
  const Hierarchy& hierarchy_;
  Direction direction_;
  const Hierarchy::Side& upward_ = hierarchy_.sides[direction_];
  Site goal_;
  // A hierarchy for the usual speed gives lower bounds for any other.
  const double stretch_ = weighted_.cost.own_speed && !hierarchy_.cost.own_speed
                              ? weighted_.cost.own_speed->least_stretch()
                              : 1;
  // Vertices that share a rank are left alike, but not reached alike.
  bool tells_arrivals_apart_ = direction_ == kBackward && hierarchy_.shares_ranks();
  std::vector<Anchor> anchors_;
  Lease<Memo> memo_{hierarchy_.size()};
  std::vector<Rank> pending_;
};

}  // namespace byway
