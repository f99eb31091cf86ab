// The simple single-via paths, in order of length. Source: Chondrogiannis, Bouros, Gamper, Leser
// and Blumenthal, "Finding k-Dissimilar Paths with Minimum Collective Length", 5.1.
//
// Where the shortest ways to and from a vertex cross, the paper keeps either one and searches for
// the other again. Half of all vertices need such a *repair*, so here it is kept short: it goes no
// further than a bound that rises in rounds, and ends where the tree's own way on is clear. A path
// is held as two tips of the trees and the few hops between them.
#pragma once

#include <deque>
#include <unordered_set>

#include "solvers/alternatives/via_tree.hpp"
#include "solvers/alternatives/wanted.hpp"

namespace byway {

class SingleViaPaths {
 public:
  // Without `repairs`, a vertex is passed over if its path loops.
  SingleViaPaths(SimplePaths& paths, const Wanted& wanted, bool repairs);

  // From now on, paths that are too like this one may be left out.
  void differ_from(const Path& path);

  // Nothing once no path of at most `longest` is left.
  std::optional<Path> next(Distance longest);

 private:
  struct Joined {
    std::array<VertexId, 2> tips;
    uint32_t first_hop, last_hop;  // in `middles_`
    Distance length;
  };
  // Of the path that keeps one tree's way to a vertex.
  struct Repair {
    Distance least;
    uint32_t found;  // an index into `joined_`, plus one
  };
  struct Repairs : Sparse<std::array<Repair, 2>> {};
  struct Taken {
    Overlap overlap;
    std::array<std::vector<Distance>, 2> sums;
  };

  void raise_bound(Distance longest);
  bool is_simple(VertexId via);
  bool try_repairs(VertexId via);
  void repair(VertexId via, Direction kept, Distance longest);
  void keep_repair(VertexId via, Direction kept, VertexId clear, Distance length);
  void enqueue(uint32_t index);
  bool differs(const Joined& path);
  Span<HopId> middle(const Joined& path) const;

  SimplePaths& paths_;
  const Wanted& wanted_;
  const bool repairs_;
  Poll poll_;
  std::array<ViaTree, 2> trees_;
  Lease<Repairs> known_;
  Lease<TripSearch> search_;
  Lease<Marks> is_on_shortest_;
  std::deque<Taken> taken_;

  // Every path up to `bound_` is in the queue, or has left it.
  Distance bound_, next_bound_ = 0;
  size_t considered_ = 0;
  std::vector<VertexId> unrepaired_;
  std::vector<Joined> joined_;
  std::vector<HopId> middles_;
  Heap<Distance> queue_;
  std::unordered_set<uint64_t> fingerprints_;  // many vertices give one path
  bool has_begun_ = false;
};

}  // namespace byway
