// The simple single-via paths, in order of length. Source: Chondrogiannis, Bouros, Gamper, Leser
// and Blumenthal, "Finding k-Dissimilar Paths with Minimum Collective Length", 5.1.
//
// The paper grows two whole trees first. Guided by exact distances, a search settles the vertices
// in the very order of their single-via paths, so both trees grow only as far as paths are asked
// for.
#pragma once

#include <unordered_set>

#include "solvers/alternatives/simple_paths.hpp"
#include "solvers/alternatives/wanted.hpp"

namespace byway {

class SingleViaPaths {
 public:
  // Without `repairs`, a vertex is passed over if its path loops or is too like the shortest.
  SingleViaPaths(SimplePaths& paths, const Wanted& wanted, bool repairs);

  // Nothing once no path of at most `longest` is left.
  std::optional<Path> next(Distance longest);

 private:
  struct Lengths : Sparse<Distance> {};

  VertexId settle(Direction direction);
  std::vector<StepId> tree_path(Direction direction, VertexId vertex) const;
  void consider(VertexId via);
  void enqueue(std::vector<StepId> before, Span<StepId> after);

  SimplePaths& paths_;
  const Wanted& wanted_;
  const bool repairs_;
  Poll poll_;
  std::array<Lease<TripSearch>, 2> trees_;
  std::array<Lease<Lengths>, 2> shared_;  // with the shortest path, by each way in a tree
  Lease<Marks> is_done_, is_in_shortest_;
  std::vector<Path> waiting_;
  Heap<Distance> queue_;
  std::unordered_set<uint64_t> fingerprints_;  // many vertices give one path
  size_t bytes_ = 0;
};

}  // namespace byway
