// A search upward from one site as far as the top of a hierarchy. It takes the ranks in their own
// order, not in that of their distances, which needs no heap.
#pragma once

#include "ch/hierarchy.hpp"
#include "metric/weighted_graph.hpp"

namespace byway {

// A workspace, for a Lease.
class Climb {
 public:
  using Label = PackedLabel<30>;  // tagged with the parent's rank; a root is its own parent
  static_assert(Label(0, kMaxVertices - 1).tag() == kMaxVertices - 1);

  static bool suits(const Hierarchy& hierarchy) {
    return !hierarchy.table.empty() && hierarchy.longest < Label::kInfinity;
  }

  void fit(size_t size) {
    labels_.fit(size);
    for (Ranks* list : {&below_, &accesses_}) list->fit(size + 1);
    pending_.fit(size + 1);
  }

  void clear() {
    for (Ranks* list : {&below_, &accesses_}) {
      for (const Rank rank : list->all()) labels_.again(rank) = {};
      list->count = 0;
    }
  }

  // The anchors must last until the path has been asked for.
  // Whether a shortcut improves a label cannot be predicted, so relaxing has no branches. Few ranks
  // are pending at a time, so a sorted list beats a heap.
  void run(const Hierarchy& hierarchy, Direction side, Span<Anchor> anchors) {
    assert(suits(hierarchy));
    clear();
    hierarchy_ = &hierarchy;
    side_ = side;
    anchors_ = anchors;
    // In locals, which no store through these pointers can change.
    const auto& upward = hierarchy.sides[side];
    const uint32_t top = hierarchy.top;
    Label* const labels = labels_.data();
    Rank* const pending = pending_.data();
    Rank* const accesses = accesses_.data();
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

    for (const Anchor& anchor : anchors) {
      const Rank rank = hierarchy.rank[anchor.vertex];
      relax(rank, {anchor.offset, rank});
    }
    while (pending_count > 0) {
      const Rank rank = take_least_important();
      below_.add_if(true, rank);
      const Label from_here(distance(rank), rank);
      upward.for_each(rank, [&](Shortcut up) { relax(up.to, from_here.plus(up.weight)); });
    }
    accesses_.count = access_count;
    search_counts.swept_vertices += below_.count + access_count;
  }

  // Moves to below() the accesses that are reached as soon by way of another.
  // Only the nearest few are tried. Each access dropped saves a row or a column of look-ups.
  void drop_dominated_accesses() {
    constexpr size_t kDominators = 2;
    const size_t top = hierarchy_->top;
    const size_t from_stride = side_ == kForward ? top : 1, to_stride = side_ == kForward ? 1 : top;
    for (size_t kept = 0; kept < kDominators && kept < accesses_.count; ++kept) {
      const std::span<Rank> open(accesses_.data() + kept, accesses_.count - kept);
      Label nearest;  // tagged with its index
      for (uint32_t i = 0; i < open.size(); ++i)
        nearest = nearest.or_shorter({distance(open[i]), i});
      std::swap(open[0], open[nearest.tag()]);

      const Weight* const onward = &hierarchy_->table[open[0] * from_stride];
      accesses_.count = kept + 1;
      for (const Rank rank : open.subspan(1)) {
        const Weight rest = onward[rank * to_stride];
        const bool has_way = rest != kInfinityAs<Weight>;
        const bool is_dominated = has_way & (nearest.distance() + rest <= distance(rank));
        accesses_.add_if(!is_dominated, rank);
        below_.add_if(is_dominated, rank);
      }
    }
  }

  bool reaches(Rank rank) const { return labels_[rank].is_reached(); }
  Distance distance(Rank rank) const { return labels_[rank].distance(); }
  Span<Rank> accesses() const { return accesses_.all(); }  // where it entered the top
  Span<Rank> below() const { return below_.all(); }        // all else that run() reached

  // The way between the site and a rank, in the direction of travel.
  void append_origins(Rank rank, std::vector<Origin>& origins) const {
    const size_t first = origins.size();
    for (Rank parent; (parent = Rank(labels_[rank].tag())) != rank; rank = parent) {
      uint32_t index = upward().first[parent];
      while (upward().shortcuts[index].to != rank) ++index;
      origins.push_back(upward().origins[index]);
    }
    ArcId partial = kNone;
    for (const Anchor& anchor : anchors_) {
      if (hierarchy_->rank[anchor.vertex] == rank && anchor.offset == distance(rank))
        partial = anchor.arc;
    }
    if (partial != kNone) origins.push_back(partial);
    if (side_ == kForward) std::reverse(origins.begin() + first, origins.end());
  }

 private:
  // A list with room for every rank and one more, so that adding to it needs no branch.
  struct Ranks : Sparse<Rank> {
    void add_if(bool is_added, Rank rank) {
      data()[count] = rank;
      count += is_added;
    }
    Span<Rank> all() const { return {&(*this)[0], count}; }

    size_t count = 0;
  };

  const Hierarchy::Side& upward() const { return hierarchy_->sides[side_]; }

  const Hierarchy* hierarchy_ = nullptr;
  Direction side_ = kForward;
  Span<Anchor> anchors_;

  Sparse<Label, Rank> labels_;
  Ranks accesses_, below_;
  Sparse<Rank> pending_;
};

}  // namespace byway
