// RPHAST, the one sweep: carries rows of distances from a set of sources to a set of targets.
// Sources: Delling, Goldberg and Werneck, "Faster Batched Shortest Paths in Road Networks"; Rice,
// "Algorithms for Constrained Route Planning in Road Networks", 5.4.3 and 6.4.2.
//
// The search spaces of the sources and of the targets are copied out and renumbered once. A run
// then needs no queue: it pushes rows up the first in order, and pulls them down the second. A core
// has cycles, so between the two passes it is searched until its rows are final.
#pragma once

#include "base/budget.hpp"
#include "base/lanes.hpp"
#include "ch/query/secondary_metric.hpp"

namespace byway {

struct Terminal {
  Rank rank;
  Distance offset;
};

// The ranks by which each of a list of sites is left or reached.
struct Terminals : Runs<Terminal> {
  Terminals(const WeightedGraph& weighted, const Hierarchy& hierarchy, Span<Site> sites,
            Direction side, const SecondaryMetric* secondary = nullptr);

  // The first `count` ranks themselves.
  explicit Terminals(uint32_t count) {
    for (const Rank rank : ids_below<Rank>(count)) add(rank);
  }

  void add(Rank rank) { values.push_back({rank, 0}), end_run(); }
};

template <class Lane>
class Rphast {
 public:
  using Rows = std::vector<Row<Lane>>;

  // The memory that a run works in; one for each thread.
  struct Scratch {
    Rows up, down;
    std::vector<char> is_reached, is_seeded;
  };

  // A kBackward sweep goes against the arcs: it finds the cost from each target to the sources.
  // A restricted hierarchy, which must have no core, is filtered on the way.
  Rphast(const WeightedGraph& weighted, const Hierarchy& hierarchy, Direction direction,
         Span<Site> sources, Span<Site> targets, const Budget& budget,
         SecondaryMetric* secondary = nullptr);
  Rphast(const Hierarchy& hierarchy, Direction direction, const Terminals& sources,
         const Terminals& targets, const Budget& budget, SecondaryMetric* secondary = nullptr,
         ClassWords ceiling = nullptr);

  // Sets each target's row to the least, lane by lane, of a source's row plus the distance from it.
  // `seeds` are the rows of the sources from `first_source` on; the others take no part.
  void run(uint32_t first_source, Span<Row<Lane>> seeds, Row<Lane>* results,
           Scratch& scratch) const;

  // Worth its time before many runs. A rank that leads to one target alone, and that no source
  // reaches, needs no row: the target can pull from the ranks above it.
  void skip_private_ranks();

 private:
  struct Hop {
    uint32_t to;
    Lane weight;
  };

  // A search space in rising rank, followed by its terminals as if they were the lowest vertices.
  struct Space : Runs<Hop> {
    std::vector<Rank> ranks;
  };

  struct DirectJoin {
    uint32_t source, target;
    Lane weight;
  };

  void for_each_allowed(Direction side, Rank rank, auto&& visit) const;
  Space select(Direction side, const Terminals& terminals, SecondaryMetric* secondary) const;
  void take_along(Direction side, SecondaryMetric& secondary, Space& space) const;
  std::vector<Rank> search_space(Direction side, const Terminals& terminals) const;
  void push_up(uint32_t first_source, Span<Row<Lane>> seeds, Scratch& scratch) const;
  void pull_down(Row<Lane>* results, Scratch& scratch) const;
  void add_joins(uint32_t first_source, Span<Row<Lane>> seeds, Row<Lane>* results) const;
  void cross_core(Scratch& scratch) const;
  bool settle_by_passes(Row<Lane>* rows) const;
  void settle_by_search(Row<Lane>* rows) const;

  const Hierarchy& hierarchy_;
  const Budget& budget_;
  Direction direction_;
  ClassWords ceiling_;  // null to take every shortcut
  Space up_, down_;
  std::vector<uint32_t> twin_;  // of each index of `up_` in `down_`, or kNone
  std::vector<DirectJoin> joins_;
};

// Calls work<Lane>() with the narrowest lane in which a route of this many legs fits.
auto with_lanes(const Hierarchy& hierarchy, size_t legs, Distance longest_walk, auto&& work) {
  return hierarchy.is_narrow(legs, longest_walk) ? work.template operator()<Weight>()
                                                 : work.template operator()<Distance>();
}

}  // namespace byway
