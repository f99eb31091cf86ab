// Estimates how much the contraction of a vertex of low degree would make the overlay grow.
//
// Most estimates are of such vertices, and they only decide the order, so they need not be exact.
// Each leaving entry gets a vector lane, which holds rounded lengths and the marks of classes. One
// pass backward from eight targets at once then finds the witnesses of up to three hops.
#pragma once

#include <bit>

#include "ch/build/overlay.hpp"

namespace byway {

// In entries, and in the arcs that those stand for.
inline float growth_of(const Overlay& overlay, VertexId vertex, float added, float added_hops) {
  float removed = 1, removed_hops = 1;
  for (const Direction side : {kForward, kBackward}) {
    removed += float(overlay.at(vertex, side).size());
    for (const auto& entry : overlay.at(vertex, side))
      removed_hops += float(overlay.hops(entry.origin));
  }
  return (added + 1) / removed + (added_hops + 1) / removed_hops;
}

class GrowthEstimator {
 public:
  explicit GrowthEstimator(const Overlay& overlay)
      : overlay_(overlay),
        paths_((kMaxDegree + kLanes + 1) * (kMaxFollowed + 1)),
        met_(paths_.size()) {
    slots_.fit(overlay.size());
  }

  // A lane keeps only its shortest path, which misleads where restrictions call for many others.
  bool suits(VertexId vertex) const {
    return overlay_.has_few_parallels() && overlay_.at(vertex, kForward).size() <= kMaxDegree &&
           overlay_.at(vertex, kBackward).size() <= kMaxDegree;
  }

  float estimate(VertexId vertex) {
    const auto entering = overlay_.at(vertex, kBackward), leaving = overlay_.at(vertex, kForward);
    if (entering.empty() || leaving.empty()) return growth_of(overlay_, vertex, 0, 0);
    const auto heaviest = [](Span<Overlay::Entry> entries) {
      return Distance(std::ranges::max(entries, {}, &Overlay::Entry::weight).weight);
    };
    shift_ = std::bit_width((heaviest(entering) + heaviest(leaving)) / (kFar - 1));
    added_ = added_hops_ = 0;
    for (size_t first = 0; first < leaving.size(); first += kLanes)
      add_shortcuts(vertex, leaving.subspan(first, std::min(kLanes, leaving.size() - first)));
    return growth_of(overlay_, vertex, added_, added_hops_);
  }

 private:
  static constexpr size_t kLanes = 8, kMaxDegree = 32, kMaxFollowed = 128;
  static constexpr int16_t kFar = 16'000;  // a lane holds twice this
  typedef int16_t Lanes __attribute__((vector_size(2 * kLanes)));

  // From one vertex to each target.
  struct Paths {
    Lanes length = Lanes{} + kFar, marks = {};

    void improve(const Paths& other) {
      marks = other.length < length ? other.marks : marks;
      length = length < other.length ? length : other.length;
    }
  };

  Paths joined(const Overlay::Entry& first, const Paths& rest) const {
    return {rest.length + int16_t(std::min<Weight>(first.weight >> shift_, kFar)),
            rest.marks | int16_t(overlay_.marks(first.class_id))};
  }

  Span<Overlay::Entry> followed(VertexId vertex, Direction side) const {
    const auto entries = overlay_.at(vertex, side);
    return entries.first(std::min(entries.size(), kMaxFollowed));
  }

  // Written without branches: whether a vertex is new cannot be predicted.
  Paths& meet(VertexId vertex) {
    const uint32_t known = slots_[vertex], is_new = known == 0,
                   slot = known | (slot_count_ & -is_new);
    met_[slot_count_] = vertex;
    paths_[slot_count_] = {};
    slot_count_ += is_new;
    slots_.again(vertex) = uint16_t(slot);
    return paths_[slot];
  }

  Paths& from(VertexId vertex) { return paths_[slots_[vertex]]; }

  // Finds those from the vertices at which a witness's first hop ends. Returns the leaving entries.
  Paths find_paths(VertexId vertex, Span<Overlay::Entry> leaving) {
    meet(vertex);
    for (const auto& in : overlay_.at(vertex, kBackward)) {
      for (const auto& first : followed(in.other, kForward)) meet(first.other);
    }
    const auto after_first_hop = std::span(met_).first(slot_count_).subspan(2);
    Paths onward;
    Lanes lanes_ahead = {0, 1, 2, 3, 4, 5, 6, 7};
    for (const auto& out : leaving) {
      const Paths arrived{(lanes_ahead != 0) & kFar};
      lanes_ahead -= 1;
      onward.improve(joined(out, arrived));
      meet(out.other).improve(arrived);
      for (const auto& last : followed(out.other, kBackward))
        meet(last.other).improve(joined(last, arrived));
    }
    from(vertex).length += 1;  // so that no path through the vertex is its own witness
    for (const VertexId middle : after_first_hop) {
      Paths best = from(middle);
      for (const auto& entry : followed(middle, kForward))
        best.improve(joined(entry, from(entry.other)));
      from(middle) = best;
    }
    return onward;
  }

  [[gnu::flatten]] void add_shortcuts(VertexId vertex, Span<Overlay::Entry> leaving) {
    const Paths onward = find_paths(vertex, leaving);
    Lanes added_for_lane = {};
    for (const auto& in : overlay_.at(vertex, kBackward)) {
      const Paths path = joined(in, onward);
      Lanes is_needed = (onward.length < kFar) & (from(in.other).length > 0);  // -1 where true
      for (const auto& first : followed(in.other, kForward)) {
        const Paths other = joined(first, from(first.other));
        is_needed &= (other.length > path.length) | ((other.marks & ~path.marks) != 0);
      }
      int count = 0;
      for (size_t lane = 0; lane < kLanes; ++lane) count -= is_needed[lane];
      added_ += float(count);
      added_hops_ += float(count) * float(overlay_.hops(in.origin));
      added_for_lane -= is_needed;
    }
    for (size_t lane = 0; lane < leaving.size(); ++lane)
      added_hops_ += float(added_for_lane[lane]) * float(overlay_.hops(leaving[lane].origin));
    while (slot_count_ > 1) slots_.again(met_[--slot_count_]) = 0;
  }

  const Overlay& overlay_;
  Sparse<uint16_t, VertexId> slots_;  // in `paths_` and `met_`; 0 for a vertex that was not met
  std::vector<Paths> paths_;
  std::vector<VertexId> met_;
  uint32_t slot_count_ = 1;
  float added_ = 0, added_hops_ = 0;
  unsigned shift_ = 0;  // makes the longest path through the vertex shorter than kFar
};

}  // namespace byway
