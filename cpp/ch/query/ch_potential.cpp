#include "ch/query/ch_potential.hpp"

#include "base/search.hpp"

namespace byway {

ChPotential::ChPotential(const WeightedGraph& weighted, const Hierarchy& hierarchy,
                         Direction direction, std::vector<Anchor> goal, const Budget& budget)
    : weighted_(weighted), hierarchy_(hierarchy), direction_(direction), anchors_(std::move(goal)) {
  const Direction side = opposite(direction);
  const Lease<Search<Rank>> climb(hierarchy.size());
  for (const Anchor& at : anchors_)
    climb->relax(hierarchy.rank[at.vertex], Distance(double(at.offset) / stretch_), kNone, kNone);
  const auto& upward = hierarchy.sides[side];
  for (Poll poll(budget); climb->frontier() < kInfinity; poll()) {
    const Rank rank = climb->settle();
    const Distance distance = climb->distance(rank);
    memo_->touch(rank) = {distance, false};
    for (const uint32_t index : upward.indexes(rank)) {
      climb->relax(upward.shortcuts[index].to, distance + hierarchy.weight(side, index), rank,
                   index);
    }
  }
}

Distance ChPotential::by_last_arc(VertexId vertex) {
  Distance best = kInfinity;
  for (const Anchor& anchor : anchors_) {
    if (anchor.vertex == vertex) best = std::min(best, anchor.offset);
  }
  weighted_.for_each_arc(vertex, kBackward, [&](ArcId arc, VertexId tail) {
    best = std::min(best, of_rank(tail) + weighted_.cost[arc]);
  });
  return best;
}

// A hierarchy can be deeper than the call stack, so a long chain is settled in stretches.
SettlingLabel ChPotential::settle(Rank root) {
  constexpr int kMaxDepth = 200;
  while (true) {
    const auto label = settle_within(pending_.empty() ? root : pending_.back(), kMaxDepth);
    if (!label.is_settled()) continue;
    if (pending_.empty()) return label;
    pending_.pop_back();
  }
}

// Unsettled if the depth does not suffice; the rank at which it ran out is then pending.
SettlingLabel ChPotential::settle_within(Rank rank, int depth) {
  if (depth == 0) {
    pending_.push_back(rank);
    return {};
  }
  const SettlingLabel* const memo = memo_->data();
  SettlingLabel best = memo[rank].settled();
  if (rank < hierarchy_.core) return memo_->touch(rank) = best;
  return upward_.with(rank, [&](const auto shortcuts) -> SettlingLabel {
    for (const Shortcut shortcut : shortcuts) {
      assert(shortcut.to < rank);
      SettlingLabel above = memo[shortcut.to];
      if (!above.is_settled()) {
        above = settle_within(shortcut.to, depth - 1);
        if (!above.is_settled()) return {};
      }
      best = best.or_shorter(above.plus(shortcut.weight));
    }
    return memo_->touch(rank) = best;
  });
}

}  // namespace byway
