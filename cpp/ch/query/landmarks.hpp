// ALT: lower bounds across the top of a hierarchy, from distances to a few landmarks. Source: Rice,
// "Algorithms for Constrained Route Planning in Road Networks", 4.4 and 4.5.2.
//
// Each set of landmarks is measured under one restriction, and serves every query that is at least
// as strict. The thesis searches for one proxy of each end in the top. Here every rank by which the
// search entered the top is a proxy: that needs no further search, and the bound is no looser.
#pragma once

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

  explicit Landmarks(const Hierarchy& hierarchy) : top(hierarchy.top), ceilings(hierarchy.classes) {
    const std::string name = hierarchy.prefix + "landmark";
    ceilings.words = hierarchy.storage.get<uint32_t>(name + "_sets");
    set_count = ceilings.size();
    entries = hierarchy.storage.get<Entry>(name + "s", set_count * top);
  }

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
                 const std::array<std::vector<Access>, 2>& accesses) {
    if (!landmarks) return;
    const Rank start = std::ranges::min(accesses[kForward], {}, &Access::distance).rank;
    const Rank end = std::ranges::min(accesses[kBackward], {}, &Access::distance).rank;
    std::array<int64_t, 4> gains;
    for (size_t set = 0; set < landmarks->set_count; ++set) {
      if (!landmarks->ceilings.is_within(filter.ceiling(), landmarks->ceilings[ClassId(set)]))
        continue;
      const Landmarks::Entry* const entries = &landmarks->entries[set * landmarks->top];
      for (size_t landmark = 0; landmark < Landmarks::kPerSet; ++landmark) {
        const int64_t gain = std::max(
            int64_t(entries[start][kForward][landmark]) - entries[end][kForward][landmark],
            int64_t(entries[end][kBackward][landmark]) - entries[start][kBackward][landmark]);
        size_t slot = count_;
        if (count_ < active_.size()) {
          ++count_;
        } else if (slot = std::ranges::min_element(gains) - gains.begin(); gains[slot] >= gain) {
          continue;
        }
        gains[slot] = gain;
        active_[slot] = {entries, landmark, {INT64_MIN, INT64_MIN}, {INT64_MAX, INT64_MAX}};
      }
    }
    for (auto& [entries, landmark, beyond, before] : std::span(active_).first(count_)) {
      for (const Direction side : {kForward, kBackward}) {
        for (const auto [rank, distance] : accesses[opposite(side)]) {
          beyond[side] = std::max(beyond[side], entries[rank][side][landmark] - int64_t(distance));
          before[side] =
              std::min(before[side], entries[rank][opposite(side)][landmark] + int64_t(distance));
        }
      }
    }
  }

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
