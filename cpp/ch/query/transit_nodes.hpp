// Transit node routing: the cheapest way between two sites, on a hierarchy whose top has a table of
// distances. Source: Arz, Luxen and Sanders, "Transit Node Routing Reconsidered".
//
// The paper stores each vertex's access nodes. Here each end climbs to its own, which needs no
// space. A way that stays below the top shows where the climbs meet, so there is no locality filter
// either.
#pragma once

#include "ch/query/bidirectional.hpp"
#include "ch/query/climb.hpp"

namespace byway {

// Has the interface of BidirectionalQuery. The hierarchy must suit a Climb.
class TransitNodeQuery {
 public:
  TransitNodeQuery(const WeightedGraph& weighted, const Hierarchy& hierarchy, const Budget& budget)
      : weighted_(weighted), hierarchy_(hierarchy), budget_(budget) {}

  // `ends` must last until the path has been asked for.
  Distance run(const Approaches& ends) {
    poll_(16);
    best_ = ends.join.distance;
    joining_arc_ = ends.join.arc;
    summits_ = {kNone, kNone};
    for (const Direction side : {kForward, kBackward}) {
      climbs_[side]->run(hierarchy_, side, ends.anchors[side]);
      climbs_[side]->drop_dominated_accesses();
    }
    meet_below_the_top();
    cross_the_table();
    return best_;
  }

  void append_path(std::vector<ArcId>& arcs) {
    if (summits_[kForward] == kNone) {
      if (joining_arc_ != kNone) arcs.push_back(joining_arc_);
      return;
    }
    constexpr size_t kUsualOrigins = 64;
    std::vector<Origin> origins;
    origins.reserve(kUsualOrigins);
    climbs_[kForward]->append_origins(summits_[kForward], origins);
    append_crossing(summits_[kForward], summits_[kBackward], origins);
    climbs_[kBackward]->append_origins(summits_[kBackward], origins);
    hierarchy_.unpack(origins, arcs);
  }

 private:
  void meet_below_the_top() {
    const Climb &forward = *climbs_[kForward], &backward = *climbs_[kBackward];
    for (const Rank rank : backward.below()) {
      if (!forward.reaches(rank)) continue;
      const Distance through = forward.distance(rank) + backward.distance(rank);
      if (through >= best_) continue;
      best_ = through;
      summits_ = {rank, rank};
    }
  }

  void cross_the_table() {
    const Climb &forward = *climbs_[kForward], &backward = *climbs_[kBackward];
    const auto exits = backward.accesses();
    for (const Rank from : forward.accesses()) {
      const Weight* const row = &hierarchy_.table[size_t(from) * hierarchy_.top];
      const auto to_the_end = [&](Rank exit) {
        const Distance if_unreachable = (row[exit] == kInfinityAs<Weight>)*kInfinity;
        return row[exit] + if_unreachable + backward.distance(exit);
      };
      Distance least = kInfinity;
      for (const Rank exit : exits) least = std::min(least, to_the_end(exit));
      if (forward.distance(from) + least >= best_) continue;
      best_ = forward.distance(from) + least;
      summits_ = {from, *std::ranges::find(exits, least, to_the_end)};
    }
  }

  // The table holds no paths, but it tells which shortcut of the less important end begins or ends
  // one.
  void append_crossing(Rank from, Rank to, std::vector<Origin>& origins) {
    std::vector<Origin> descent;
    while (from != to && std::max(from, to) >= hierarchy_.core) {
      const Direction side = from > to ? kForward : kBackward;
      const auto& upward = hierarchy_.sides[side];
      Rank& end = side == kForward ? from : to;
      const Rank far_end = side == kForward ? to : from;
      const Distance whole = hierarchy_.across(side, end, far_end);
      const auto candidates = upward.indexes(end);
      const auto tight = std::ranges::find_if(candidates, [&](uint32_t index) {
        const Shortcut shortcut = upward.shortcuts[index];
        return Distance(shortcut.weight) + hierarchy_.across(side, shortcut.to, far_end) == whole;
      });
      if (tight == candidates.end())
        hierarchy_.storage.require(false, hierarchy_.prefix + "table", "is wrong");
      (side == kForward ? origins : descent).push_back(upward.origins[*tight]);
      end = upward.shortcuts[*tight].to;
    }
    if (from != to) {
      BidirectionalQuery in_core(weighted_, hierarchy_, budget_);
      in_core.run_between_ranks(from, to);
      in_core.append_origins(origins);
    }
    origins.insert(origins.end(), descent.rbegin(), descent.rend());
  }

  const WeightedGraph& weighted_;
  const Hierarchy& hierarchy_;
  const Budget& budget_;
  Poll poll_{budget_};
  LeasePair<Climb> climbs_{hierarchy_.size()};

  Distance best_ = kInfinity;
  std::array<Rank, 2> summits_ = {kNone, kNone};  // where each half ends; kNone for a direct join
  ArcId joining_arc_ = kNone;
};

}  // namespace byway
