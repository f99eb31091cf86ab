#include "hierarchy/potential.hpp"

namespace byway {

Potential::Potential(const Network& network, const Hierarchy& hierarchy, Direction direction,
                     const Site& goal, const Budget& budget)
    : network_(network),
      hierarchy_(hierarchy),
      direction_(direction),
      goal_(goal),
      climb_(hierarchy.size()),
      memo_(hierarchy.size()) {
  const Direction side = opposite(direction);
  network.for_each_anchor(goal, side, [&](const Anchor& anchor) {
    climb_->relax(hierarchy.rank[anchor.vertex], anchor.offset, kNone, kNone);
  });
  const auto& links = hierarchy.sides[side];
  for (Poll poll(budget); climb_->frontier() < kInfinity; poll()) {
    const Rank rank = climb_->settle();
    const Distance distance = climb_->distance(rank);
    for (const uint32_t index : links.indexes(rank)) {
      climb_->relax(links.links[index].to, distance + hierarchy.weight(side, index), rank, index);
    }
  }
}

// With a stack of its own, since a hierarchy can be deeper than the call stack.
void Potential::resolve(Rank root) {
  pending_.push_back(root);
  while (!pending_.empty()) {
    const Rank rank = pending_.back();
    const size_t waiting = pending_.size();
    Distance best = climb_->distance(rank);
    if (rank >= hierarchy_.core && !is_known(rank)) {
      for (const Link link : hierarchy_.sides[direction_].at(rank)) {
        if (is_known(link.to)) {
          best = std::min(best, known(link.to) + link.weight);
        } else {
          pending_.push_back(link.to);
        }
      }
    }
    if (pending_.size() > waiting) continue;
    if (!is_known(rank)) memo_->touch(rank) = best + 1;
    pending_.pop_back();
  }
}

}  // namespace byway
