// The query of a contraction hierarchy: a search upward from each of two sites, with stall on
// demand. Source: Rice, "Algorithms for Constrained Route Planning in Road Networks", 3.3
// and 3.4.4.
#pragma once

#include "base/budget.hpp"
#include "base/search.hpp"
#include "ch/query/landmarks.hpp"
#include "metric/weighted_graph.hpp"

namespace byway {

// Reusable, so that a run of queries borrows its workspaces once.
class BidirectionalQuery {
 public:
  // On a restricted hierarchy, shortcuts are held against the network's filter as they are met.
  // `landmarks`, if given, guide the search across the top.
  BidirectionalQuery(const WeightedGraph& weighted, const Hierarchy& hierarchy,
                     const Budget& budget, const Landmarks* landmarks = nullptr)
      : weighted_(weighted), hierarchy_(hierarchy), landmarks_(landmarks), poll_(budget) {
    if (hierarchy.is_restricted())
      usable_ = hierarchy.classes.all_within(weighted.filter.ceiling());
  }

  Distance run(const Approaches& ends) {
    poll_(16);
    best_ = ends.join.distance;
    joining_arc_ = ends.join.arc;
    summit_ = kNone;
    for (const Direction side : {kForward, kBackward}) {
      searches_[side]->clear();
      for (const Anchor& anchor : ends.anchors[side])
        searches_[side]->improve(hierarchy_.rank[anchor.vertex], anchor.offset, kNone, anchor.arc);
    }
    hierarchy_.is_restricted() ? search<true>() : search<false>();
    return best_;
  }

  Distance run_between_ranks(Rank from, Rank to) {
    best_ = kInfinity;
    for (const Direction side : {kForward, kBackward}) {
      searches_[side]->clear();
      searches_[side]->improve(side == kForward ? from : to, 0, kNone, kNone);
    }
    search<false>();
    return best_;
  }

  // Appends the arcs of the path that the last run found.
  void append_path(std::vector<ArcId>& arcs) const {
    std::vector<Origin> origins;
    append_origins(origins);
    hierarchy_.unpack(origins, arcs);
  }

  void append_origins(std::vector<Origin>& origins) const {
    if (summit_ == kNone) {
      if (joining_arc_ != kNone) origins.push_back(joining_arc_);
      return;
    }
    for (const Direction side : {kForward, kBackward}) {
      const auto& search = *searches_[side];
      const size_t first = origins.size();
      Rank rank = summit_;
      for (; search.parent(rank) != kNone; rank = search.parent(rank))
        origins.push_back(hierarchy_.sides[side].origins[search.via(rank)]);
      if (search.via(rank) != kNone) origins.push_back(search.via(rank));
      if (side == kForward) std::reverse(origins.begin() + first, origins.end());
    }
  }

 private:
  // Dijkstra from both ends below a barrier, then among the ranks above it.
  template <bool kIsFiltered>
  void search() {
    const uint32_t barrier = landmarks_ ? hierarchy_.top : hierarchy_.core;
    for (const auto& search : searches_) {
      for (const Rank rank : search->reached()) {
        if (rank >= barrier) search->enqueue(rank, search->distance(rank));
      }
    }
    for (Direction side; searches_[side = nearer_side()]->frontier() < best_;) {
      auto& search = *searches_[side];
      scan<kIsFiltered>(side, [&](Rank next, Distance distance) {
        if (next < barrier) return;
        search.enqueue(next, distance);
        for (const auto& shortcuts : hierarchy_.sides) shortcuts.prefetch(next);
      });
    }
    if (barrier > 0) search_above<kIsFiltered>(barrier);
  }

  template <bool kIsFiltered>
  void search_above(uint32_t barrier) {
    for (const Direction side : {kForward, kBackward}) {
      searches_[side]->drop_queue();
      accesses_[side].clear();
      for (const Rank rank : searches_[side]->reached()) {
        if (rank >= barrier) continue;
        accesses_[side].push_back({rank, searches_[side]->distance(rank)});
        meet(rank);
      }
      if (accesses_[side].empty()) return;
    }
    const LandmarkBounds bounds(landmarks_, weighted_.filter, accesses_);
    for (const Direction side : {kForward, kBackward}) {
      for (const auto [rank, distance] : accesses_[side]) {
        searches_[side]->enqueue(rank, distance + bounds.to_goal(side, rank));
      }
    }
    const auto is_done = [&] {
      const Distance a = searches_[kForward]->frontier(), b = searches_[kBackward]->frontier();
      if (!landmarks_) return a + b >= best_;
      return (barrier == hierarchy_.core ? std::max(a, b) : std::min(a, b)) >= best_;
    };
    while (!is_done()) {
      const Direction side = nearer_side();
      auto& search = *searches_[side];
      scan<kIsFiltered>(side, [&](Rank next, Distance distance) {
        meet(next);
        const Distance key = distance + bounds.to_goal(side, next);
        if (key < best_) search.enqueue(next, key);
      });
    }
  }

  Direction nearer_side() {
    return searches_[kForward]->frontier() <= searches_[kBackward]->frontier() ? kForward
                                                                               : kBackward;
  }

  // Settles one rank and calls reach(next, distance) for each rank whose label it improves.
  template <bool kIsFiltered>
  [[gnu::flatten]] void scan(Direction side, auto&& reach) {
    poll_();
    auto& search = *searches_[side];
    const Rank rank = search.settle();
    const Distance distance = search.distance(rank);
    meet(rank);
    const auto allows = [usable = usable_.data()](const Hierarchy::Side& upward, uint32_t index) {
      return !kIsFiltered || usable[upward.classes[index]];
    };

    // Stall on demand: a rank that is reached sooner from above lies on no shortest way up.
    const auto& from_above = hierarchy_.sides[opposite(side)];
    const auto stalls = [&](const auto shortcuts) {
      for (uint32_t index = from_above.first[rank]; const Shortcut shortcut : shortcuts) {
        if (search.distance(shortcut.to) + shortcut.weight < distance && allows(from_above, index))
          return true;
        ++index;
      }
      return false;
    };
    if (rank >= hierarchy_.core && from_above.with(rank, stalls)) return;

    // Which shortcuts improve a label cannot be predicted, so they are first listed without a
    // branch.
    constexpr uint32_t kAtOnce = 64;
    const auto& upward = hierarchy_.sides[side];
    const uint32_t end = upward.first[Rank(rank + 1)];
    for (uint32_t index = upward.first[rank]; index < end;) {
      std::array<uint32_t, kAtOnce> improving;
      size_t count = 0;
      upward.shortcuts.with(
          index, index + std::min(end - index, kAtOnce), [&](const auto shortcuts) {
            for (const Shortcut shortcut : shortcuts) {
              const bool is_shorter = distance + shortcut.weight < search.distance(shortcut.to);
              improving[count] = index;
              count += is_shorter & allows(upward, index++);
            }
          });
      for (const uint32_t taken : std::span(improving).first(count)) {
        const Rank next = upward.shortcuts[taken].to;
        const Distance to_next = distance + hierarchy_.weight(side, taken);
        if (search.improve(next, to_next, rank, taken)) reach(next, to_next);
      }
    }
  }

  void meet(Rank rank) {
    const Distance through =
        searches_[kForward]->distance(rank) + searches_[kBackward]->distance(rank);
    if (through >= best_) return;
    best_ = through;
    summit_ = rank;
  }

  const WeightedGraph& weighted_;
  const Hierarchy& hierarchy_;
  const Landmarks* landmarks_;
  Poll poll_;
  LeasePair<Search<Rank>> searches_{hierarchy_.size()};
  std::array<std::vector<Access>, 2> accesses_;
  std::vector<char> usable_;  // of each class of a restricted hierarchy

  Distance best_ = kInfinity;
  Rank summit_ = kNone;  // where the two halves meet; kNone for a direct join
  ArcId joining_arc_ = kNone;
};

}  // namespace byway
