// ALT: lower bounds across the top of a hierarchy, from distances to a few landmarks. Source: Rice,
// "Algorithms for Constrained Route Planning in Road Networks", 4.4 and 4.5.2.
//
// Each set of landmarks is measured under one restriction, and serves every query that is at least
// as strict. The thesis searches for one proxy of each end in the top. Here every rank by which the
// search entered the top is a proxy: that needs no further search, and the bound is no looser.
#pragma once

#include <array>
#include <vector>

#include "ch/hierarchy.hpp"

namespace byway {

// A rank of the top, and its distance from the start or to the end.
struct Access {
  Rank rank;
  Distance distance;
};

struct Landmarks {
  static constexpr size_t kPerSet = 8;

  // One rank's distances for one set: to each landmark (kForward) and from it (kBackward).
  using Entry = std::array<std::array<Weight, kPerSet>, 2>;

  explicit Landmarks(const Hierarchy& hierarchy);

  size_t set_count;
  uint32_t top;
  ClassTable ceilings;  // the restrictions of each set
  Span<Entry> entries;  // set by set, `top` each
};

// The four best landmarks for one query.
class LandmarkBounds {
 public:
  // Without `landmarks`, every bound is 0.
  LandmarkBounds(const Landmarks* landmarks, const Filter& filter,
                 const std::array<std::vector<Access>, 2>& accesses);

  // At most the cost from `rank` to the end (kForward), or to it from the start.
  Distance to_goal(Direction side, Rank rank) const {
    int64_t bound = 0;
    for (size_t i = 0; i < count_; ++i) {
      const auto& [entries, landmark, beyond, before] = active_[i];
      bound = std::max({bound, entries[rank][side][landmark] - beyond[side],
                        before[side] - entries[rank][opposite(side)][landmark]});
    }
    return Distance(bound);
  }

 private:
  struct Active {
    const Landmarks::Entry* entries;
    size_t landmark;
    std::array<int64_t, 2> beyond;  // the goal's distance to the landmark, in the side's direction
    std::array<int64_t, 2> before;  // and from it
  };

  std::array<Active, 4> active_;
  size_t count_ = 0;
};

}  // namespace byway
