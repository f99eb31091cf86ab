// Finds shortcuts that are no shortest paths. Near the top of a filtered hierarchy they abound,
// since each is the shortest under some other restrictions.
#pragma once

#include "base/lanes.hpp"
#include "ch/build/side_writer.hpp"

namespace byway {

class Detours {
 public:
  // `table` may be empty. `kept` holds the shortcuts of every rank before the one that is studied.
  Detours(const Hierarchy& restricted, Span<Weight> table, const std::array<SideWriter, 2>& kept)
      : top_(restricted.top),
        table_(table),
        kept_(kept),
        least_(std::min<size_t>(restricted.size(), kTopsStudied * top_), kInfinity) {}

  // Looks for a shorter way for each of a rank's shortcuts: in the table, or by way of another.
  void study(Rank from, Direction side, Span<Shortcut> shortcuts) {
    for (const Rank rank : studied_) least_[rank] = kInfinity;
    studied_.clear();
    if (from >= least_.size() || (from < top_ && table_.empty())) return;
    for (const Shortcut shortcut : shortcuts) {
      least_[shortcut.to] = from < top_ ? across(side, from, shortcut.to) : shortcut.weight;
      studied_.push_back(shortcut.to);
    }
    if (from < top_) return;
    try_descents(side, shortcuts);
    try_climbs(side, shortcuts);
  }

  bool includes(Shortcut shortcut) const {
    return !studied_.empty() && least_[shortcut.to] < shortcut.weight;
  }

 private:
  // Ranks beyond this many times the top have few shortcuts, and few detours among them.
  static constexpr size_t kTopsStudied = 16;

  Distance across(Direction side, Rank from, Rank to) const {
    return from_lane(side == kForward ? table_[from * top_ + to] : table_[to * top_ + from]);
  }

  void try_descents(Direction side, Span<Shortcut> shortcuts) {
    for (const Shortcut shortcut : shortcuts) {
      Distance& least = least_[shortcut.to];
      if (shortcut.to >= top_ || table_.empty()) {
        for (const Shortcut by : kept_[opposite(side)].at(shortcut.to)) {
          least = std::min(least, least_[by.to] + by.weight);
        }
        continue;
      }
      for (const Shortcut by : shortcuts) {
        if (by.to >= top_) break;
        if (by.weight < least)
          least = std::min(least, by.weight + across(side, by.to, shortcut.to));
      }
    }
  }

  void try_climbs(Direction side, Span<Shortcut> shortcuts) {
    for (const Shortcut shortcut : shortcuts | std::views::reverse) {
      if (shortcut.to < top_) break;
      for (const Shortcut onward : kept_[side].at(shortcut.to)) {
        Distance& least = least_[onward.to];
        if (least < kInfinity) least = std::min(least, least_[shortcut.to] + onward.weight);
      }
    }
  }

  size_t top_;
  Span<Weight> table_;
  const std::array<SideWriter, 2>& kept_;
  std::vector<Distance> least_;  // infinite but for the ranks in `studied_`
  std::vector<Rank> studied_;
};

}  // namespace byway
