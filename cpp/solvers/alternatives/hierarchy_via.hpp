// Single-via paths through important vertices only: those that the hierarchy climbs to from either
// end. They are few, need no trees, and follow main roads.
#pragma once

#include "solvers/alternatives/simple_paths.hpp"
#include "solvers/alternatives/wanted.hpp"

namespace byway {

class HierarchyViaPaths {
 public:
  // Leaves out the paths that are too like the shortest.
  HierarchyViaPaths(SimplePaths& paths, const Wanted& wanted);

  // Nothing once no path of at most `longest` is left.
  std::optional<Path> next(Distance longest);

 private:
  std::optional<Path> through(VertexId via, Distance length);
  HopId tight_hop(VertexId vertex, Direction direction);

  SimplePaths& paths_;
  const Wanted& wanted_;
  Poll poll_;
  Heap<Distance, VertexId> queue_;
  Lease<Marks> is_done_, passed_;
  std::array<Lease<Marks>, 2> tight_hops_;  // of each vertex, plus two
  std::array<Lease<Marks>, 2> merges_;      // where those hops meet the shortest path, plus one
};

// Whether a good share of the path around its turning point is on a shortest way both from the
// start and to the end. A route that dips into a side street only to differ has next to no such
// *plateau*.
bool has_long_plateau(SimplePaths& paths, const Path& path);

}  // namespace byway
