#include "ch/query/transit_nodes.hpp"

#include "ch/query/bidirectional.hpp"

namespace byway {

TransitNodeQuery::TransitNodeQuery(const WeightedGraph& weighted, const Hierarchy& hierarchy,
                                   const Budget& budget)
    : weighted_(weighted),
      hierarchy_(hierarchy),
      budget_(budget),
      poll_(budget),
      climbs_{Lease<Climb>(hierarchy.size()), Lease<Climb>(hierarchy.size())} {
  assert(suits(hierarchy));
}

Distance TransitNodeQuery::run(const Approaches& ends) {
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

void TransitNodeQuery::meet_below_the_top() {
  const Climb &forward = *climbs_[kForward], &backward = *climbs_[kBackward];
  for (const Rank rank : backward.below()) {
    if (!forward.reaches(rank)) continue;
    const Distance through = forward.distance(rank) + backward.distance(rank);
    if (through >= best_) continue;
    best_ = through;
    summits_ = {rank, rank};
  }
}

void TransitNodeQuery::cross_the_table() {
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

void TransitNodeQuery::append_path(std::vector<ArcId>& arcs) {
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

// The table holds no paths, but it tells which shortcut of the less important end begins or ends
// one.
void TransitNodeQuery::append_crossing(Rank from, Rank to, std::vector<Origin>& origins) {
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

}  // namespace byway
