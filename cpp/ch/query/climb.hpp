// A search upward from one site as far as the top of a hierarchy. It takes the ranks in their own
// order, not in that of their distances, which needs no heap.
#pragma once

#include <vector>

#include "base/workspace.hpp"
#include "ch/hierarchy.hpp"
#include "metric/weighted_graph.hpp"

namespace byway {

// A workspace, for a Lease.
class Climb {
 public:
  using Label = PackedLabel<30>;  // tagged with the parent's rank; a root is its own parent

  static bool suits(const Hierarchy& hierarchy) {
    return !hierarchy.table.empty() && hierarchy.longest < Label::kInfinity;
  }

  void fit(size_t size);
  void clear();

  // The anchors must last until the path has been asked for.
  void run(const Hierarchy& hierarchy, Direction side, Span<Anchor> anchors);

  // Moves to below() the accesses that are reached as soon by way of another.
  void drop_dominated_accesses();

  bool reaches(Rank rank) const { return labels_[rank].is_reached(); }
  Distance distance(Rank rank) const { return labels_[rank].distance(); }
  Span<Rank> accesses() const { return accesses_.all(); }  // where it entered the top
  Span<Rank> below() const { return below_.all(); }        // all else that run() reached

  // The way between the site and a rank, in the direction of travel.
  void append_origins(Rank summit, std::vector<Origin>& origins) const;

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
