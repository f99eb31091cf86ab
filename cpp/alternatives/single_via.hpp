// The simple single-via paths, in order of length. Source: Chondrogiannis, Bouros, Gamper, Leser
// and Blumenthal, "Finding k-Dissimilar Paths with Minimum Collective Length", 5.1.
//
// The paper grows two whole trees first. Guided by exact distances, a search settles the vertices
// in the very order of their single-via paths, so both trees grow only as far as paths are asked
// for.
#pragma once

#include <unordered_set>

#include "alternatives/simple_paths.hpp"

namespace byway {

class SingleViaPaths {
 public:
  // Without `repairs`, a vertex whose path loops is passed over.
  SingleViaPaths(SimplePaths& paths, bool repairs);

  // Nothing once no path of at most `longest` is left.
  std::optional<Path> next(Distance longest);

 private:
  VertexId settle(Direction direction);
  std::vector<StepId> tree_path(Direction direction, VertexId vertex) const;
  void consider(VertexId via);
  void enqueue(std::vector<StepId> before, Span<StepId> after);

  SimplePaths& paths_;
  const bool repairs_;
  Poll poll_;
  std::array<Lease<Search>, 2> trees_;
  Lease<Marks> is_done_;
  std::vector<Path> waiting_;
  Heap<Distance> queue_;
  std::unordered_set<uint64_t> fingerprints_;  // many vertices give one path
  size_t bytes_ = 0;
};

}  // namespace byway
