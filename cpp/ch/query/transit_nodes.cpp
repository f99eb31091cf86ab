#include "ch/query/transit_nodes.hpp"

#include "ch/query/bidirectional.hpp"

namespace byway {

static_assert(TransitNodeQuery::Label(0, kMostVertices - 1).tag() == kMostVertices - 1);

void TransitNodeQuery::Climb::fit(size_t size) {
  labels.fit(size);
  for (Ranks* list : {&below, &accesses}) list->fit(size + 1);
  pending.fit(size + 1);
}

void TransitNodeQuery::Climb::clear() {
  for (Ranks* list : {&below, &accesses}) {
    for (const Rank rank : list->all()) labels.again(rank) = {};
    list->count = 0;
  }
}

TransitNodeQuery::TransitNodeQuery(const WeightedGraph& weighted, const Hierarchy& hierarchy,
                                   const Budget& budget)
    : weighted_(weighted),
      hierarchy_(hierarchy),
      budget_(budget),
      poll_(budget),
      climbs_{Lease<Climb>(hierarchy.size()), Lease<Climb>(hierarchy.size())} {
  assert(!hierarchy.table.empty() && hierarchy.longest < Label::kInfinity);
}

Distance TransitNodeQuery::run(const Approaches& ends) {
  poll_(16);
  best_ = ends.join.distance;
  summits_ = {kNone, kNone};
  ends_ = &ends;
  for (const Direction side : {kForward, kBackward}) {
    climb(side);
    drop_dominated_accesses(side);
  }
  meet_below_the_top();
  cross_the_table();
  return best_;
}

// Whether a shortcut improves a label cannot be predicted, so relaxing has no branches. Few ranks
// are pending at a time, so a sorted list beats a heap.
void TransitNodeQuery::climb(Direction side) {
  Climb& climb = *climbs_[side];
  climb.clear();
  const auto& upward = hierarchy_.sides[side];
  // In locals, which no store through these pointers can change.
  const uint32_t top = hierarchy_.top;
  Label* const labels = climb.labels.data();
  Rank* const pending = climb.pending.data();
  Rank* const accesses = climb.accesses.data();
  size_t pending_count = 0, sorted_count = 0, access_count = 0;

  const auto relax = [&](Rank rank, Label label) {
    const Label old = labels[rank];
    const size_t is_new = !old.is_reached(), is_transit = rank < top;
    labels[rank] = old.or_shorter(label);
    __builtin_prefetch(&upward.first[rank]);
    pending[pending_count] = accesses[access_count] = rank;
    pending_count += is_new & ~is_transit;
    access_count += is_new & is_transit;
  };
  const auto take_least_important = [&] {
    for (; sorted_count < pending_count; ++sorted_count) {
      const Rank added = pending[sorted_count];
      __builtin_prefetch((upward.shortcuts.begin() + upward.first[added]).address());
      size_t at = sorted_count;
      for (; at > 0 && pending[at - 1] > added; --at) pending[at] = pending[at - 1];
      pending[at] = added;
    }
    sorted_count = --pending_count;
    return pending[pending_count];
  };

  for (const Anchor& anchor : ends_->anchors[side]) {
    const Rank rank = hierarchy_.rank[anchor.vertex];
    relax(rank, {anchor.offset, rank});
  }
  while (pending_count > 0) {
    const Rank rank = take_least_important();
    climb.below.add_if(true, rank);
    const Label from_here(climb.distance(rank), rank);
    upward.for_each(rank, [&](Shortcut up) { relax(up.to, from_here.plus(up.weight)); });
  }
  climb.accesses.count = access_count;
}

// Those that are reached as soon by way of one of the nearest few. Each one dropped saves a row or
// a column of look-ups.
void TransitNodeQuery::drop_dominated_accesses(Direction side) {
  constexpr size_t kDominators = 2;
  Climb& climb = *climbs_[side];
  const size_t top = hierarchy_.top;
  const size_t from_stride = side == kForward ? top : 1, to_stride = side == kForward ? 1 : top;
  for (size_t kept = 0; kept < kDominators && kept < climb.accesses.count; ++kept) {
    const std::span<Rank> open = climb.accesses.all().subspan(kept);
    Label nearest;  // tagged with its index
    for (uint32_t i = 0; i < open.size(); ++i) {
      nearest = nearest.or_shorter({climb.distance(open[i]), i});
    }
    std::swap(open[0], open[nearest.tag()]);

    const Weight* const onward = &hierarchy_.table[open[0] * from_stride];
    climb.accesses.count = kept + 1;
    for (const Rank rank : open.subspan(1)) {
      const Weight rest = onward[rank * to_stride];
      const bool is_dominated =
          (rest != kInfinityAs<Weight>)&(nearest.distance() + rest <= climb.distance(rank));
      climb.accesses.add_if(!is_dominated, rank);
      climb.below.add_if(is_dominated, rank);
    }
  }
}

void TransitNodeQuery::meet_below_the_top() {
  Climb &forward = *climbs_[kForward], &backward = *climbs_[kBackward];
  for (const Rank rank : backward.below.all()) {
    if (!forward.labels[rank].is_reached()) continue;
    const Distance through = forward.distance(rank) + backward.distance(rank);
    if (through >= best_) continue;
    best_ = through;
    summits_ = {rank, rank};
  }
}

void TransitNodeQuery::cross_the_table() {
  Climb &forward = *climbs_[kForward], &backward = *climbs_[kBackward];
  const auto exits = backward.accesses.all();
  for (const Rank from : forward.accesses.all()) {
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
    if (ends_->join.arc != kNone) arcs.push_back(ends_->join.arc);
    return;
  }
  append_half(kForward, arcs);
  append_crossing(summits_[kForward], summits_[kBackward], arcs);
  append_half(kBackward, arcs);
}

void TransitNodeQuery::append_half(Direction side, std::vector<ArcId>& arcs) const {
  const Climb& climb = *climbs_[side];
  const auto& upward = hierarchy_.sides[side];
  std::vector<Origin> origins;
  Rank rank = summits_[side];
  for (Rank parent; (parent = Rank(climb.labels[rank].tag())) != rank; rank = parent) {
    uint32_t index = upward.first[parent];
    while (upward.shortcuts[index].to != rank) ++index;
    origins.push_back(upward.origins[index]);
  }
  ArcId partial = kNone;
  for (const Anchor& anchor : ends_->anchors[side]) {
    if (hierarchy_.rank[anchor.vertex] == rank && anchor.offset == climb.distance(rank))
      partial = anchor.arc;
  }
  if (partial != kNone) origins.push_back(partial);
  if (side == kForward) std::ranges::reverse(origins);
  for (const Origin origin : origins) hierarchy_.unpack(origin, arcs);
}

// The table holds no paths, but it tells which shortcut of the less important end begins or ends
// one.
void TransitNodeQuery::append_crossing(Rank from, Rank to, std::vector<ArcId>& arcs) {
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
    const Origin origin = upward.origins[*tight];
    side == kForward ? hierarchy_.unpack(origin, arcs) : descent.push_back(origin);
    end = upward.shortcuts[*tight].to;
  }
  if (from != to) {
    BidirectionalQuery in_core(weighted_, hierarchy_, budget_);
    in_core.run_between_ranks(from, to);
    in_core.append_path(arcs);
  }
  for (const Origin origin : descent | std::views::reverse) hierarchy_.unpack(origin, arcs);
}

}  // namespace byway
