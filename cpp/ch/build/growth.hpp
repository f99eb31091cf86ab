// Estimates how much the contraction of a vertex of low degree would make the overlay grow.
//
// Most estimates are of such vertices, and they only decide the order, so they need not be exact.
// Each leaving entry gets a vector lane, which holds rounded lengths and the marks of classes. One
// pass backward from eight targets at once then finds the witnesses of up to three hops.
#pragma once

#include "base/workspace.hpp"
#include "ch/build/overlay.hpp"

namespace byway {

// In entries, and in the arcs that those stand for.
float growth_of(const Overlay& overlay, VertexId vertex, float added, float added_hops);

class GrowthEstimator {
 public:
  explicit GrowthEstimator(const Overlay& overlay);

  bool suits(VertexId vertex) const;
  float estimate(VertexId vertex);

 private:
  static constexpr size_t kLanes = 8, kMaxDegree = 32, kMaxFollowed = 128;
  static constexpr int16_t kFar = 16'000;  // a lane holds twice this
  typedef int16_t Lanes __attribute__((vector_size(2 * kLanes)));

  // From one vertex to each target.
  struct Paths {
    Lanes length = Lanes{} + kFar, marks = {};

    void improve(const Paths& other);
  };

  Paths joined(const Overlay::Entry& first, const Paths& rest) const;
  Span<Overlay::Entry> followed(VertexId vertex, Direction side) const;
  Paths& meet(VertexId vertex);
  Paths& from(VertexId vertex) { return paths_[slots_[vertex]]; }
  Paths find_paths(VertexId vertex, Span<Overlay::Entry> leaving);
  void add_shortcuts(VertexId vertex, Span<Overlay::Entry> leaving);

  const Overlay& overlay_;
  Sparse<uint16_t, VertexId> slots_;  // in `paths_` and `met_`; 0 for a vertex that was not met
  std::vector<Paths> paths_;
  std::vector<VertexId> met_;
  uint32_t slot_count_ = 1;
  float added_ = 0, added_hops_ = 0;
  unsigned shift_ = 0;  // makes the longest path through the vertex shorter than kFar
};

}  // namespace byway
