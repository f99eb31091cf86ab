// Carries distances from one list of sites to another, on the lists' own labels. A site's label is
// what its climb finds: a hub label as far as the top, which is then swept whole.
//
// RPHAST selects its search spaces for each use. Labels are made once for a list and kept, so they
// suit a category.
#pragma once

#include <array>
#include <vector>

#include "base/budget.hpp"
#include "ch/query/climb.hpp"

namespace byway {

class SiteLabels {
 public:
  static constexpr size_t kMostSites = 1 << 20, kMostLegs = 1 << 10;
  using Label = PackedLabel<20, kMostLegs * Distance{kInfinityAs<Weight> + 1} - 1>;

  static bool suits(const Hierarchy& hierarchy) {
    return hierarchy.core == 0 && Climb::suits(hierarchy) && hierarchy.is_narrow(1);
  }

  SiteLabels(const WeightedGraph& weighted, const Hierarchy& hierarchy, Span<Site> sites,
             const Budget& budget);

  // For each of `targets`, the least of a site's departure plus the way from it, tagged with that
  // site. Sites that join without passing a vertex are the caller's to see to.
  std::vector<Label> sweep_to(const SiteLabels& targets, Span<Label> departures,
                              const Hierarchy& hierarchy) const;

  size_t size() const { return sides_[kForward].first.size() - 1; }
  size_t own_bytes() const;

 private:
  struct Side {
    Span<Hub> of(size_t site) const {
      return {hubs.data() + first[site], hubs.data() + first[site + 1]};
    }

    std::vector<uint32_t> first = {0};
    std::vector<Hub> hubs;
  };

  std::array<Side, 2> sides_;
  std::vector<Rank> forward_ranks_;  // all the forward hubs, once each
};

}  // namespace byway
