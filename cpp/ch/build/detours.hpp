// Finds shortcuts that are no shortest paths. Near the top of a filtered hierarchy they abound,
// since each is the shortest under some other restrictions.
#pragma once

#include "ch/build/side_writer.hpp"

namespace byway {

class Detours {
 public:
  // `table` may be empty. `kept` holds the shortcuts of every rank before the one that is studied.
  Detours(const Hierarchy& restricted, Span<Weight> table, const std::array<SideWriter, 2>& kept);

  // Looks for a shorter way for each of a rank's shortcuts: in the table, or by way of another.
  void study(Rank from, Direction side, Span<Shortcut> shortcuts);
  bool includes(Shortcut shortcut) const {
    return !studied_.empty() && least_[shortcut.to] < shortcut.weight;
  }

 private:
  Distance across(Direction side, Rank from, Rank to) const;
  void try_descents(Direction side, Span<Shortcut> shortcuts);
  void try_climbs(Direction side, Span<Shortcut> shortcuts);

  size_t top_;
  Span<Weight> table_;
  const std::array<SideWriter, 2>& kept_;
  std::vector<Distance> least_;  // infinite but for the ranks in `studied_`
  std::vector<Rank> studied_;
};

}  // namespace byway
