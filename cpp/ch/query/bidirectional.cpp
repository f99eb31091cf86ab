#include "ch/query/bidirectional.hpp"

namespace byway {

BidirectionalQuery::BidirectionalQuery(const WeightedGraph& weighted, const Hierarchy& hierarchy,
                                       const Budget& budget, const Landmarks* landmarks)
    : weighted_(weighted),
      hierarchy_(hierarchy),
      landmarks_(landmarks),
      poll_(budget),
      searches_{Lease<Search<Rank>>(hierarchy.size()), Lease<Search<Rank>>(hierarchy.size())} {
  if (hierarchy.is_restricted()) usable_ = hierarchy.classes.all_within(weighted.filter.ceiling());
}

Distance BidirectionalQuery::run(const Approaches& ends) {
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

Distance BidirectionalQuery::run_between_ranks(Rank from, Rank to) {
  best_ = kInfinity;
  for (const Direction side : {kForward, kBackward}) {
    searches_[side]->clear();
    searches_[side]->improve(side == kForward ? from : to, 0, kNone, kNone);
  }
  search<false>();
  return best_;
}

void BidirectionalQuery::meet(Rank rank) {
  const Distance through =
      searches_[kForward]->distance(rank) + searches_[kBackward]->distance(rank);
  if (through >= best_) return;
  best_ = through;
  summit_ = rank;
}

// Settles one rank and calls reach(next, distance) for each rank whose label it improves.
template <bool kIsFiltered, class Reach>
[[gnu::flatten]] void BidirectionalQuery::scan(Direction side, Reach&& reach) {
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

  // Which shortcuts improve a label cannot be predicted, so they are first listed without a branch.
  constexpr uint32_t kAtOnce = 64;
  const auto& upward = hierarchy_.sides[side];
  const uint32_t end = upward.first[Rank(rank + 1)];
  for (uint32_t index = upward.first[rank]; index < end;) {
    std::array<uint32_t, kAtOnce> improving;
    size_t count = 0;
    upward.shortcuts.with(index, index + std::min(end - index, kAtOnce), [&](const auto shortcuts) {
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

Direction BidirectionalQuery::nearer_side() {
  return searches_[kForward]->frontier() <= searches_[kBackward]->frontier() ? kForward : kBackward;
}

template <bool kIsFiltered>
void BidirectionalQuery::search() {
  const uint32_t barrier = landmarks_ ? hierarchy_.top : hierarchy_.core;
  climb_to<kIsFiltered>(barrier);
  if (barrier > 0) search_above<kIsFiltered>(barrier);
}

template <bool kIsFiltered>
void BidirectionalQuery::climb_to(uint32_t barrier) {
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
}

template <bool kIsFiltered>
void BidirectionalQuery::search_above(uint32_t barrier) {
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

void BidirectionalQuery::append_path(std::vector<ArcId>& arcs) const {
  std::vector<Origin> origins;
  append_origins(origins);
  hierarchy_.unpack(origins, arcs);
}

void BidirectionalQuery::append_origins(std::vector<Origin>& origins) const {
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

}  // namespace byway
